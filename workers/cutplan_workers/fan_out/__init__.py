"""Pricing shared between a job's own slot, the master, and whichever slots are free."""
