"""Many sheets: the master LP, whole sheets from it, local search and bounds."""
