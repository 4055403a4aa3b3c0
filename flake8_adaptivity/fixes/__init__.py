"""Rewrites that mend findings. Each is kept only if the analysis of its result bears it out."""
