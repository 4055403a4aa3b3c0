"""Rewrites for PyTorch code that steers by a loader of test data."""
