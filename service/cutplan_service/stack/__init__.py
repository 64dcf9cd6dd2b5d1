"""API, worker and job store together on one machine."""
