"""Working panels and core boards for printed circuits, after Ho (2018)."""
