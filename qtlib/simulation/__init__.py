"""Sample paths and estimates. Internal: import its public names from `qtlib`."""
