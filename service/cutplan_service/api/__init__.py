"""The HTTP API. It queues orders and reads records; it never loads the solver's kernels."""
