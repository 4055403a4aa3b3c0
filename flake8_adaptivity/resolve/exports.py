"""Match a dotted name from the options to a first-party definition."""

import ast
import os
from collections.abc import Iterator

from flake8_adaptivity.resolve.units import parse_outline
from flake8_adaptivity.sources.source import SourceError
from flake8_adaptivity.sources.surroundings import Surroundings


def is_exported_as(dotted: str, path: str, qualified: str, around: Surroundings) -> bool:
    """Whether `dotted` names the definition `qualified` of the file, perhaps by a re-export."""
    parts = os.path.splitext(path)[0].split(os.sep)
    module = ".".join(part for part in parts if part != "__init__")
    if f".{module}.{qualified}".endswith(f".{dotted}"):
        return True
    if not dotted.endswith(f".{qualified}"):
        return False
    exporter = dotted.removesuffix(f".{qualified}")
    start = around.module(exporter, "", path)
    pending, seen = [start] if start else [], {start}
    while pending and path not in seen:
        fresh = set(_taken_from(pending.pop(), qualified.partition(".")[0], around)) - seen
        seen |= fresh
        pending += fresh
    return path in seen


def _taken_from(path: str, name: str, around: Surroundings) -> Iterator[str]:
    """The first-party modules from which this one may import the name."""
    try:
        outline = parse_outline(around.source(path))
    except SourceError:
        return
    for node in ast.walk(outline):
        if isinstance(node, ast.ImportFrom) and any(
            each.name in (name, "*") for each in node.names
        ):
            module = node.module or ""
            if node.level:
                found = around.relative(path, node.level, module)
            else:
                found = around.module(module, path, path)
            if found:
                yield found
