"""One module for each paper: `tables` re-runs its experiment, and `cases` is its subsample for `auto`."""
