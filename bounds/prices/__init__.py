"""Lagrangian bounds on the sum objectives."""
