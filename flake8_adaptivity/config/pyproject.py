"""Find and read our table in pyproject.toml.

A file that does not mention the tool is never parsed: that keeps start-up cheap, and its faults
are not ours to report.
"""

import os
import re
from collections.abc import Callable, Iterator

from flake8_adaptivity.config.loading import ConfigFile
from flake8_adaptivity.config.options import CONVERTERS, FILTER_CONVERTERS, ConfigError, convert_all
from flake8_adaptivity.filtering.selection import Selection, anchored

TABLE = "flake8-adaptivity"


def nearest_pyproject(warn: Callable[[str], None]) -> list[ConfigFile]:
    for folder in _folders_upward():
        path = os.path.join(folder, "pyproject.toml")
        try:
            if os.path.isfile(path) and (file := _read(os.path.relpath(path))):
                return [file]
        except OSError as error:
            # Most likely it is someone else's, in a folder above the project.
            warn(f"{os.path.relpath(path)}: skipped: it cannot be read: {error.strerror}")
    return []


def read_toml(path: str) -> list[ConfigFile]:
    """Nothing if it has no table of ours."""
    try:
        return [file] if (file := _read(path)) else []
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}") from None


def _folders_upward() -> Iterator[str]:
    """As flake8 searches: from the working folder up to, and without, the home folder."""
    folder, home = os.getcwd(), os.path.expanduser("~")
    while True:
        yield folder
        parent = os.path.dirname(folder)
        if parent in (folder, home):
            return
        folder = parent


def _read(path: str) -> ConfigFile | None:
    with open(path, "rb") as file:
        data = file.read()
    # Dropping null bytes finds the name in UTF-16 too, which is then refused by name.
    if not _mentions_us(data.replace(b"\0", b"")):
        return None
    try:
        return _parse(path, data.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise ConfigError(f"{path}: is not UTF-8 text") from None


def _mentions_us(data: bytes) -> bool:
    table = rb"(?m)^[^#\n]*\btool\b.*adaptivity|^\[tool\]"
    return b"adaptivity" in data and bool(re.search(table, data))


def _parse(path: str, text: str) -> ConfigFile | None:
    import tomllib

    try:
        tools = tomllib.loads(text).get("tool")
    except (ValueError, RecursionError) as error:
        raise ConfigError(f"{path}: is not valid TOML: {error}") from None
    if not isinstance(tools, dict):
        return None
    for misspelt in ("flake8_adaptivity", "adaptivity"):
        if misspelt in tools:
            raise ConfigError(f"{path}: [tool.{misspelt}] should be [tool.{TABLE}]")
    if TABLE not in tools:
        return None
    if not isinstance(tools[TABLE], dict):
        raise ConfigError(f"{path}: tool.{TABLE} is not a table")
    folder = os.path.dirname(path)
    options = convert_all(
        tools[TABLE], CONVERTERS | FILTER_CONVERTERS, origin=f"{path}: ", folder=folder
    )
    root, per_file = os.path.abspath(folder), dict(options.pop("per-file-ignores", ()))
    selection = Selection(
        root=root,
        select=options.pop("select", None),
        ignore=options.pop("ignore", ()),
        exclude=anchored(options.pop("exclude", ()), root),
        per_file_ignores=tuple(zip(anchored(per_file, root), per_file.values(), strict=True)),
    )
    return ConfigFile(options, selection)
