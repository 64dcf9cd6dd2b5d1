"""The most valuable single patterns at given prices."""
