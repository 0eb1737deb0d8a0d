"""Distributions of times and of batch sizes."""
