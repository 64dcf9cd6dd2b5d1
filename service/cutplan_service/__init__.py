"""The HTTP API, the command line and the one-machine stack. Every module here is internal."""
