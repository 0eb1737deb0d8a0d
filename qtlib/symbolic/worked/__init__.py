"""Worked solutions, one file for each family of models."""
