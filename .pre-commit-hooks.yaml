- id: flake8-adaptivity
  name: flake8-adaptivity
  description: Find scripts and notebooks that wear out their own test set.
  entry: flake8-adaptivity check --force-exclude --changed
  language: python
  # Any text file may be a script's configuration, and pre-commit passes no deleted file.
  types: [text]
  always_run: true
  # The command spreads files over the cores itself.
  require_serial: true
