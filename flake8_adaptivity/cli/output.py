"""Standard output, standard error and the files that commands write."""

import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

from flake8_adaptivity.cli.writing import WriteError, write_file
from flake8_adaptivity.report.escaping import visible

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text


class Status:
    CLEAN = 0
    FINDINGS = 1
    ERROR = 2
    INTERRUPTED = 130


class UsageError(Exception):
    """The command cannot be carried out as given."""


def tell(message: str) -> None:
    sys.stdout.flush()
    print(visible(message), file=sys.stderr)


def complain(message: str) -> None:
    tell(f"flake8-adaptivity: error: {message}")


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def console(stream: TextIO) -> "Console":
    from rich.console import Console

    coloured = is_terminal(stream) and not os.environ.get("NO_COLOR")
    return Console(
        file=stream,
        force_terminal=is_terminal(stream),
        color_system="standard" if coloured else None,
        highlight=False,
    )


def show(lines: Iterable["Text"]) -> None:
    """Print lines without wrapping them, so that marks stay under their code."""
    terminal = console(sys.stdout) if is_terminal(sys.stdout) else None
    for line in lines:
        if terminal:
            terminal.print(line, soft_wrap=True)
        else:
            print(line.plain)


def emit(document: str | bytes, path: str | None = None) -> None:
    """Write a document as UTF-8, whatever the locale, to a file or to standard output."""
    data = document.encode() if isinstance(document, str) else document
    if path in (None, "-"):
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        return
    try:
        write_file(str(path), data)
    except WriteError as error:
        raise UsageError(str(error)) from None


def refuse_source(path: str | None) -> None:
    """Guard against `-o train.py`, which a forgotten file name after `-o` gives."""
    if path and path.lower().endswith((".py", ".ipynb", ".qmd")):
        raise UsageError(f"{path}: will not write over a script or notebook; name another file")
