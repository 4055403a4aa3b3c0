"""Lay the command line's options over the configuration files."""

import os
from argparse import Namespace

from flake8_adaptivity.cli.output import tell
from flake8_adaptivity.config.flake8_files import nearest_flake8_file, read_flake8_file
from flake8_adaptivity.config.loading import ConfigFile, Configuration, merge
from flake8_adaptivity.config.options import CONVERTERS, FILTER_CONVERTERS, ConfigError, convert_all
from flake8_adaptivity.config.pyproject import TABLE, nearest_pyproject, read_toml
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
    configuration = merge([] if arguments.isolated else _files(arguments.config), options)
    selections = configuration.selections
    if typed.select is not None:
        selections = tuple(s._replace(select=None, extend_select=(), ignore=()) for s in selections)
    return configuration._replace(selections=(*selections, typed))


def _files(named: str | None) -> list[ConfigFile]:
    """Those in force, weakest first. A named file replaces the search for its kind."""
    if not named:
        return nearest_pyproject(_warn) + nearest_flake8_file(_warn, with_filters=True)
    if not named.endswith(".toml"):
        return [*nearest_pyproject(_warn), read_flake8_file(named, with_filters=True)]
    if tables := read_toml(named):
        return tables + nearest_flake8_file(_warn, with_filters=True)
    raise ConfigError(f"{named}: has no [tool.{TABLE}] table")


def _warn(message: str) -> None:
    tell(f"note: {message}")
