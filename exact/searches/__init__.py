"""Exact searches for special problems."""
