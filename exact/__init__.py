"""Exact models and searches."""
