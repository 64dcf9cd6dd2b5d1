"""Seeded orders, and commands that measure the solver on them. Not part of the wheel."""
