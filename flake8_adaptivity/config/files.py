"""Which configuration files are in force, for the plugin and the command line alike."""

from collections.abc import Callable

from flake8_adaptivity.config.flake8_files import nearest_flake8_file, read_flake8_file
from flake8_adaptivity.config.loading import ConfigFile
from flake8_adaptivity.config.options import ConfigError
from flake8_adaptivity.config.pyproject import TABLE, nearest_pyproject, read_toml


def files_in_force(
    named: str | None, warn: Callable[[str], None], *, under_flake8: bool
) -> list[ConfigFile]:
    """Weakest first. A named file replaces the search for its kind.

    flake8 applies its filters itself, and reads a named file as its own whatever the suffix.
    """
    with_filters = not under_flake8
    if not named:
        return nearest_pyproject(warn) + nearest_flake8_file(warn, with_filters=with_filters)
    if named.endswith(".toml"):
        if tables := read_toml(named):
            return tables + nearest_flake8_file(warn, with_filters=with_filters)
        if not under_flake8:
            raise ConfigError(f"{named}: has no [tool.{TABLE}] table")
    return [*nearest_pyproject(warn), read_flake8_file(named, with_filters=with_filters)]
