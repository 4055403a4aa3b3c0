"""Find test rows that reach training: note what lowering does to data, then follow its rows."""
