"""Measurements of the service, on real processes that each command starts for itself."""
