"""Pattern generators for the machines that the tree searches cannot serve."""
