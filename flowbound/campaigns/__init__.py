"""Campaigns: many runs, saved as they finish, and the papers' measures of them."""
