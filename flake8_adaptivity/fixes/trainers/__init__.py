"""Rewrites for a framework's trainer that is given the test set as its validation data."""
