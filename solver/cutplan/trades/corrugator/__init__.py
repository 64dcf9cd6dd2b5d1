"""Corrugator schedules, after Gilmore and Gomory (1965)."""
