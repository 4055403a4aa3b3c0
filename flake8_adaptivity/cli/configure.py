"""Lay the command line's options over the configuration files."""

import os
from argparse import Namespace

from flake8_adaptivity.cli.output import tell
from flake8_adaptivity.config.files import files_in_force
from flake8_adaptivity.config.loading import Configuration, merge
from flake8_adaptivity.config.options import CONVERTERS, FILTER_CONVERTERS, convert_all
from flake8_adaptivity.filtering.selection import Selection, anchored

CUMULATIVE = ("query-functions", "models", "assume", "select", "ignore", "exclude")


def configure(arguments: Namespace) -> Configuration:
    """Raises ConfigError."""
    converters = CONVERTERS | FILTER_CONVERTERS
    given = {}
    for name in converters:
        value = getattr(arguments, name, None)
        if isinstance(value, list):
            value = ",".join(value) if name in CUMULATIVE else value[-1]
        if value is not None:
            given[name] = value
    options = convert_all(given, converters, origin="--", folder="")
    typed = Selection(
        root=os.getcwd(),
        select=options.pop("select", None),
        ignore=options.pop("ignore", ()),
        exclude=anchored(options.pop("exclude", ()), os.getcwd()),
    )
    files = (
        [] if arguments.isolated else files_in_force(arguments.config, _warn, under_flake8=False)
    )
    configuration = merge(files, options)
    selections = configuration.selections
    if typed.select is not None:
        selections = tuple(s._replace(select=None, extend_select=(), ignore=()) for s in selections)
    return configuration._replace(selections=(*selections, typed))


def _warn(message: str) -> None:
    tell(f"note: {message}")
