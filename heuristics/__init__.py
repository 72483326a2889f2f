"""Decoders and searches."""
