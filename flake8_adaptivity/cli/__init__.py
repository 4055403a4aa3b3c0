"""The `flake8-adaptivity` command."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from flake8_adaptivity.cli.arguments import parse_arguments
from flake8_adaptivity.cli.output import Status, UsageError, complain, prepare_streams
from flake8_adaptivity.config.options import ConfigError
from flake8_adaptivity.stack import skip_collections_at_exit

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    prepare_streams()
    if argv is None:
        skip_collections_at_exit()
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        # Each command pays only for its own imports.
        command = import_module(f"{__name__}.commands.{arguments.command}")
        status = int(command.run(arguments))
        sys.stdout.flush()
    except (UsageError, ConfigError) as error:
        complain(str(error))
        return Status.ERROR
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.BROKEN_PIPE
    return status
