"""Plots, diagrams and explorers. Internal, except for `qtlib.views.lectures`."""
