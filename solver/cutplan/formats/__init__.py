"""Cut lists in; drawings, instructions and saw files out."""
