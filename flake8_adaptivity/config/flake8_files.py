"""setup.cfg, tox.ini and .flake8, found and read by flake8's own code."""

import configparser
import logging
import os
from collections.abc import Callable
from contextlib import suppress

from flake8.exceptions import ExecutionError
from flake8.main.options import register_default_options
from flake8.options import config
from flake8.options.manager import OptionManager
from flake8.utils import normalize_path, parse_files_to_codes_mapping

from flake8_adaptivity.config.loading import ConfigFile
from flake8_adaptivity.config.options import CONVERTERS, ConfigError, convert_all
from flake8_adaptivity.filtering.selection import Selection

# A fault in any other option of flake8's is not ours to report.
_FILTERS = {
    *("select", "extend_select", "ignore", "extend_ignore", "per_file_ignores"),
    *("exclude", "extend_exclude", "filename", "disable_noqa"),
}


def nearest_flake8_file(warn: Callable[[str], None], *, with_filters: bool) -> list[ConfigFile]:
    """Warns of a file that flake8 skips, if it holds something that we would have read."""
    wanted = b"[flake8]" if with_filters else b"adaptivity"

    def on_skip(record: logging.LogRecord) -> bool:
        match record.args:
            case (str(path), Exception() as error) if _holds(path, wanted):
                warn(f"{os.path.relpath(path)}: skipped, as flake8 skips it: {_cause(error)}")
        return False

    config.LOG.addFilter(on_skip)
    try:
        # `load_config` searches too, but does not say which file it took.
        path = config._find_config_file(os.getcwd())
    except (configparser.DuplicateOptionError, configparser.DuplicateSectionError) as error:
        raise ConfigError(f"{os.path.relpath(str(error.source))}: {_cause(error)}") from None
    finally:
        config.LOG.removeFilter(on_skip)
    return [read_flake8_file(os.path.relpath(path), with_filters=with_filters)] if path else []


def read_flake8_file(path: str, *, with_filters: bool) -> ConfigFile:
    """The plugin needs no filters, since flake8 applies them itself."""
    try:
        parser, folder = config.load_config(path, [])
    except ExecutionError:
        cause = "it is no readable file" if os.path.lexists(path) else "No such file or directory"
        raise ConfigError(f"{path}: cannot be read: {cause}") from None
    except (UnicodeDecodeError, configparser.Error) as error:
        raise ConfigError(f"{path}: {_cause(error)}") from None
    items = parser.items("flake8") if parser.has_section("flake8") else []
    ours = {key.replace("_", "-"): value for key, value in items if key.startswith("adaptivity")}
    options = convert_all(ours, CONVERTERS, origin=f"{path}: ", folder=folder)
    selection = _filters(path, parser, folder) if with_filters else Selection()
    return ConfigFile(options, selection, tuple(ours.items()))


def _filters(path: str, parser: configparser.RawConfigParser, folder: str) -> Selection:
    manager = OptionManager(version="", plugin_versions="", parents=[], formatter_names=[])
    register_default_options(manager)
    known = manager.config_options_dict
    manager.config_options_dict = {k: v for k, v in known.items() if v.config_name in _FILTERS}
    try:
        given = config.parse_config(manager, parser, folder)
        per_file = parse_files_to_codes_mapping(given.get("per_file_ignores", ""))
    except ValueError as error:
        hint = "; a comment needs a line of its own" if {"#", ";"} & set(str(error)) else ""
        raise ConfigError(f"{path}: flake8 refuses this file: {error}{hint}") from None
    except ExecutionError:
        expected = f"expected PATTERN:CODES entries, not {given['per_file_ignores']!r}"
        raise ConfigError(f"{path}: per-file-ignores: {expected}") from None

    def listed(*keys: str) -> tuple[str, ...]:
        return tuple(word for key in keys for word in given.get(key, ()))

    return Selection(
        root=os.path.abspath(folder),
        select=listed("select") if "select" in given else None,
        extend_select=listed("extend_select"),
        ignore=listed("ignore", "extend_ignore"),
        exclude=listed("exclude", "extend_exclude"),
        # Unlike its other paths, flake8 starts these at the working folder.
        per_file_ignores=tuple((normalize_path(files), tuple(codes)) for files, codes in per_file),
        scripts=listed("filename") if "filename" in given else None,
        honours_noqa=not given.get("disable_noqa"),
    )


def _holds(path: str, word: bytes) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        # Dropping null bytes finds the word in UTF-16 too.
        return word in file.read().replace(b"\0", b"")
    return False


def _cause(error: Exception) -> str:
    match error:
        case UnicodeDecodeError():
            return "it is not UTF-8 text"
        case configparser.MissingSectionHeaderError(line=line) if line.startswith("\ufeff"):
            return "it starts with a byte order mark"
        case configparser.MissingSectionHeaderError(lineno=number):
            return f"line {number} stands before any [section]"
        case configparser.ParsingError(errors=[(number, _), *_]):
            return f"line {number} is neither an option nor a [section]"
    return f"it is not a valid INI file: {' '.join(str(error).split())}"
