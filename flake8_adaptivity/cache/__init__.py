"""Results of earlier runs, kept on disk for as long as all that they rest on is the same."""
