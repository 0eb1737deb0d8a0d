"""What runs the course. Internal: import its public names from `qtlib`."""
