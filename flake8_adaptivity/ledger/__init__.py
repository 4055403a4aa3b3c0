"""The ledger: a folder of the looks that runs have taken at their holdouts."""
