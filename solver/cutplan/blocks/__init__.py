"""The bottom-up search for one sheet: blocks are joined side by side and on top."""
