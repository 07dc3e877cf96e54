"""One function a command: read, fit, decide, and put the answer into words."""
