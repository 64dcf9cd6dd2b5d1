"""The most valuable single sheet: bounds from tables, and the searches that close the gap."""
