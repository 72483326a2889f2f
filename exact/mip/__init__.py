"""PuLP models."""
