"""Exact numbers, one file per method. Internal: import its public names from `qtlib`."""
