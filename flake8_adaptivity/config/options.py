"""The table of options that the plugin, the command line and both kinds of file share."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from flake8_adaptivity.config import values

PREFIX = "adaptivity-"
Values = dict[str, Any]


class ConfigError(Exception):
    """An option, or a file that an option names, is wrong. The message says where and why."""


class Option(NamedTuple):
    """An option without a `metavar` is a flag."""

    name: str
    convert: Callable[[object], Any]
    metavar: str | None
    help: str


OPTIONS = (
    Option(
        "max-rounds",
        values.whole_number,
        "N",
        "rounds of marked queries that need no budget (default: 1)",
    ),
    Option("strict", values.flag, None, "also report adaptive use of validation data (ADA203)"),
    Option(
        "query-functions",
        values.dotted_names,
        "NAMES",
        "your own query functions, as package.module.name, separated by commas",
    ),
    Option("models", values.texts, "PATHS", "model files for your own libraries"),
    Option(
        "holdout-size",
        values.whole_number,
        "N",
        "rows in a holdout whose size the code does not state",
    ),
    Option(
        "assume",
        values.assumptions,
        "NAME=N",
        "the value of an input that the code does not state, such as k=100; may be repeated",
    ),
    Option("baseline", values.text, "FILE", "report only findings that this file does not list"),
    Option("no-cache", values.flag, None, "neither use nor store the results of earlier runs"),
)
CONVERTERS = {option.name: option.convert for option in OPTIONS}
# flake8 has options of these names already, so they are not registered with it.
FILTER_CONVERTERS: dict[str, Callable[[object], Any]] = {
    "select": values.rule_prefixes,
    "ignore": values.rule_prefixes,
    "exclude": values.texts,
    "per-file-ignores": values.prefixes_by_pattern,
}


def option_name(key: str) -> str:
    return key.replace("_", "-").removeprefix(PREFIX)


def convert_all(
    given: Mapping[str, object],
    converters: Mapping[str, Callable[[object], Any]],
    *,
    origin: str,
    folder: str,
) -> Values:
    """Check the keys and values from one origin. Its paths are relative to `folder`."""
    converted: Values = {}
    for key, value in given.items():
        name = option_name(key)
        if name not in converters:
            raise ConfigError(f"{origin}{key} is no option; {suggest(name, converters)}")
        try:
            converted[name] = converters[name](value)
        except ValueError as expected:
            raise ConfigError(f"{origin}{key}: expected {expected}, not {value!r}") from None
    if "models" in converted:
        converted["models"] = tuple(os.path.join(folder, path) for path in converted["models"])
    if converted.get("baseline"):
        converted["baseline"] = os.path.join(folder, converted["baseline"])
    return converted


def suggest(wrong: str, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    choices = list(known)
    close = get_close_matches(wrong, choices, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
