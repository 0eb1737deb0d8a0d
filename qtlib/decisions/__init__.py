"""Comparisons, costs and staffing. Internal: import its public names from `qtlib`."""
