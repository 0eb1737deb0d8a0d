"""The event loop, and one small piece for each feature that it can simulate."""
