"""From observations to a model. Internal: import its public names from `qtlib`."""
