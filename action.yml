name: flake8-adaptivity
description: Find scripts and notebooks that wear out their own test set.
branding:
  icon: repeat
  color: orange

inputs:
  paths:
    description: Files and folders to check, quoted as in a shell.
    default: .
  args:
    description: More options for `flake8-adaptivity check`, quoted as in a shell.
    default: ""
  sarif-file:
    description: Write SARIF to this file instead of annotating the run.
    default: ""

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.14"
        update-environment: false

    # The job keeps its own Python, so each step tells ours where its libpython is.
    - name: Install flake8-adaptivity
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        "$PYTHON" -I -m venv "$RUNNER_TEMP/flake8-adaptivity"
        PATH="$RUNNER_TEMP/flake8-adaptivity/bin:$RUNNER_TEMP/flake8-adaptivity/Scripts:$PATH"
        python -I -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"

    # Inputs arrive as variables and are split by shlex, so no shell ever evaluates them.
    # -I keeps the checked repository off Python's import path.
    - name: Check
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
      run: |
        export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
        PATH="$RUNNER_TEMP/flake8-adaptivity/bin:$RUNNER_TEMP/flake8-adaptivity/Scripts:$PATH"
        format=github
        if [ -n "$INPUT_SARIF_FILE" ]; then
          format=sarif
          mkdir -p -- "$(dirname -- "$INPUT_SARIF_FILE")"
          exec >"$INPUT_SARIF_FILE"
        fi
        python -I -c '
        import os, shlex, sys
        from flake8_adaptivity.cli import main
        options, paths = (shlex.split(os.environ[name]) for name in ("INPUT_ARGS", "INPUT_PATHS"))
        summary = "--summary=" + os.environ.get("GITHUB_STEP_SUMMARY", "")
        sys.exit(main(["check", "--format", sys.argv[1], summary, *options, "--", *paths]))
        ' "$format"
