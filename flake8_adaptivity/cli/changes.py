"""`check --changed`: from the files that a commit touches to those whose findings it can alter."""

import os
import re
from argparse import Namespace
from collections.abc import Collection
from contextlib import suppress
from fnmatch import fnmatchcase

from identify.identify import tags_from_filename, tags_from_path

from flake8_adaptivity.cli import git
from flake8_adaptivity.cli.examine import Input, Request
from flake8_adaptivity.cli.hook import running_hooks
from flake8_adaptivity.cli.survey import find_inputs, survey
from flake8_adaptivity.config.loading import Configuration
from flake8_adaptivity.engine import Engine
from flake8_adaptivity.results import FileResult
from flake8_adaptivity.sources.dependents import find_dependents
from flake8_adaptivity.sources.discovery import files_under
from flake8_adaptivity.sources.reading import is_notebook, is_quarto, read_bytes
from flake8_adaptivity.sources.source import SourceError

_SETTINGS_FILES = ("pyproject.toml", "setup.cfg", "tox.ini", ".flake8")
_SETTINGS = re.compile(rb"\[flake8\]|\btool\b.*adaptivity|\[tool\]")


def affected_inputs(
    arguments: Namespace, configuration: Configuration, request: Request
) -> tuple[list[Input], list[Input]]:
    """The changed scripts and notebooks, and the others to check because of the change.

    `request` is what they will be examined with, so that the cache serves those examined here.
    """
    hooks, deleted = running_hooks(), git.deleted_files()
    is_told = any(hook.passes_files for hook in hooks) if hooks else arguments.paths or deleted
    if not is_told:
        return find_inputs(arguments, configuration), []
    named = find_inputs(arguments, configuration) if arguments.paths else []
    own = [given for given in named if _is_code(given.path)]
    # An excluded file is not checked, but a change to it still affects others.
    paths = [*arguments.paths, *deleted, *(given.path for given in own)]
    changed = {os.path.abspath(path) for path in paths}
    files = _project_files() if changed else set()

    def inputs(paths: Collection[str]) -> list[Input]:
        return [
            Input(os.path.relpath(path))
            for path in sorted(paths)
            if path not in changed
            and not configuration.excludes(path)
            and (not hooks or any(hook.takes(path) for hook in hooks))
        ]

    if any(_holds_settings(path, arguments, configuration) for path in changed):
        return own, inputs(files)
    certain, possible = find_dependents(changed, files) if files - changed else (set(), set())
    engine = Engine(request.settings)

    def relevant(paths: Collection[str]) -> list[Input]:
        judge = engine.surroundings().afresh  # One for all would keep every text in memory.
        return [
            each for each in inputs(paths) if any(judge().relevance(os.path.abspath(each.path)))
        ]

    outcomes = survey(arguments, configuration, request, inputs=relevant(possible))
    touched, gone = changed | certain, [path for path in changed if not os.path.exists(path)]
    readers = [Input(each.result.path) for each in outcomes if _reads(each.result, touched, gone)]
    return own, relevant(certain) + readers


def _project_files() -> set[str]:
    """What is not tracked is no part of the commit, and must not hold it up."""
    paths = git.tracked_files()
    if paths is None:
        paths = list(files_under(os.curdir, lambda path: False))
    return {
        os.path.abspath(path)
        for path in paths
        if _is_code(path) and os.path.isfile(path) and not os.path.islink(path)
    }


def _is_code(path: str) -> bool:
    """As pre-commit tells a script: by its name, or else by its `#!` line."""
    tags = tags_from_filename(path)
    if not tags and os.access(path, os.X_OK):
        with suppress(OSError, ValueError):
            tags = tags_from_path(path)
    return "python" in tags or is_notebook(path) or is_quarto(path)


def _holds_settings(path: str, arguments: Namespace, configuration: Configuration) -> bool:
    named = (arguments.config, configuration.baseline_path, *configuration.settings.models)
    if path in {os.path.abspath(each) for each in named if each}:
        return True
    folder, name = os.path.split(path)
    is_searched = os.path.join(os.getcwd(), "").startswith(os.path.join(folder, ""))
    if arguments.isolated or name not in _SETTINGS_FILES or not is_searched:
        return False
    with suppress(SourceError):
        if _SETTINGS.search(read_bytes(path)):
            return True
    return bool(_SETTINGS.search(git.former_content(path)))


def _reads(result: FileResult, touched: set[str], gone: list[str]) -> bool:
    if result.consulted is None:
        return True  # The analysis failed, and the change may be why.
    spelled = [path.replace(os.sep, "/") for path in gone]
    return not touched.isdisjoint(result.consulted) or any(
        fnmatchcase(path, pattern) for path in spelled for pattern in result.consulted
    )
