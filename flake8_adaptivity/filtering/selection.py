"""Select codes and exclude paths. flake8's own code decides, so that the two tools agree."""

import logging
import os
from argparse import Namespace
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from flake8.style_guide import Decision, DecisionEngine
from flake8.utils import matches_filename, normalize_path

_LOG = logging.getLogger(__name__)


class Selection(NamedTuple):
    """The filters of one file or command line in the folder `root`. Patterns are `anchored`.

    `scripts` is flake8's `filename`: the files of a folder that are checked in place of `*.py`.
    """

    root: str = ""
    select: tuple[str, ...] | None = None
    extend_select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    per_file_ignores: tuple[tuple[str, tuple[str, ...]], ...] = ()
    scripts: tuple[str, ...] | None = None
    honours_noqa: bool = True

    def reports(self, code: str, path: str) -> bool:
        matching = [entry for entry in self.per_file_ignores if _matches(path, entry[:1])]
        _, ignored_here = max(matching, key=lambda entry: len(entry[0]), default=("", ()))
        decider = _decider(self.select, self.extend_select, (*self.ignore, *ignored_here))
        return decider.decision_for(code) is Decision.Selected

    def excludes(self, path: str, *, folders: bool = True) -> bool:
        """Whether a pattern matches the path or, with `folders`, one between it and the root."""
        if not self.exclude:
            return False
        path = os.path.abspath(path)
        while not _matches(path, self.exclude):
            path = os.path.dirname(path)
            if not folders or path == self.root or not path.startswith(os.path.join(self.root, "")):
                return False
        return True


def anchored(patterns: Iterable[str], root: str) -> tuple[str, ...]:
    """A pattern with a slash starts at `root`."""
    return tuple(normalize_path(pattern, root.replace("[", "[[]")) for pattern in patterns)


def _matches(path: str, patterns: tuple[str, ...]) -> bool:
    return bool(matches_filename(path, patterns, "%(path)s is %(whether)smatched", _LOG))


@cache
def _decider(
    select: tuple[str, ...] | None, extend_select: tuple[str, ...], ignore: tuple[str, ...]
) -> DecisionEngine:
    return DecisionEngine(
        Namespace(
            select=select,
            extend_select=extend_select,
            extended_default_select=["ADA"],
            ignore=ignore,
            extend_ignore=(),
            extended_default_ignore=(),
        )
    )
