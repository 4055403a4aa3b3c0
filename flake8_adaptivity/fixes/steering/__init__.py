"""Rewrites that steer by a validation set, where the code steers by the test set."""
