"""The `flake8-adaptivity` command."""

import sys
from collections.abc import Sequence
from importlib import import_module

from flake8_adaptivity.cli.arguments import parse_arguments
from flake8_adaptivity.cli.output import Status, UsageError, complain
from flake8_adaptivity.cli.streams import OutputError, guarded_streams
from flake8_adaptivity.config.options import ConfigError
from flake8_adaptivity.stack import skip_collections_at_exit

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if argv is None:
        skip_collections_at_exit()
    with guarded_streams() as messages:
        try:
            status = _run(sys.argv[1:] if argv is None else argv)
        except (UsageError, ConfigError) as error:
            complain(str(error))
            return Status.ERROR
        except OutputError as error:
            complain(f"standard output cannot be written: {error}")
            return Status.ERROR
        except KeyboardInterrupt:
            return Status.INTERRUPTED
    # Whoever closes standard error beforehand wants no messages.
    return Status.ERROR if messages.failure and messages.stream else status


def _run(argv: Sequence[str]) -> int:
    try:
        arguments = parse_arguments(argv)
        # Each command pays only for its own imports.
        command = import_module(f"{__name__}.commands.{arguments.command}")
        return int(command.run(arguments))
    finally:
        sys.stdout.flush()  # Also after `--help`, which exits.
