"""The local page of `bayesrel serve`. It calls the command line's jobs, and holds no statistics."""
