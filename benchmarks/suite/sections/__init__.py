"""A module for each comparison. Its docstring is the method that the results state."""
