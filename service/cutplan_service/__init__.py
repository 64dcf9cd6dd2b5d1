"""The HTTP API, the command line and the one-machine stack. Only `client` is public."""
