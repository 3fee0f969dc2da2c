"""Small signal-processing helpers that several packages share."""
