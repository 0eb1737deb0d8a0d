"""What a system is. Internal: import its public names from `qtlib`."""
