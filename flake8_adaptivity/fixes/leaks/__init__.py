"""Rewrites that keep the test rows out of what is fitted, for ADA401 and ADA402."""
