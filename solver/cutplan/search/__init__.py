"""Ruin and recreate on cut trees: one sheet at given prices, or many sheets at once."""
