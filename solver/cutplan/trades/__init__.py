"""Trades whose orders have a shape of their own, told apart by `kind`."""
