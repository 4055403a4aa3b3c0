"""The scripts and notebooks under a folder, without what is excluded, ignored or installed."""

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from flake8_adaptivity.sources.reading import is_notebook, is_quarto

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

NEVER_ENTERED = frozenset(
    {
        *(".git", ".hg", ".svn", ".bzr", "CVS"),
        *(".tox", ".nox", ".eggs", ".venv", "__pycache__", "__pypackages__"),
        *(".ipynb_checkpoints", ".virtual_documents", "__MACOSX", "node_modules", "site-packages"),
    }
)
ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")


class IgnoreFile(NamedTuple):
    folder: str
    patterns: "GitIgnoreSpec"


def files_under(
    folder: str, is_excluded: Callable[[str], bool], is_script: Callable[[str], bool] | None = None
) -> Iterator[str]:
    """`is_script` replaces the test for `.py`, and is given a path that starts with `folder`.

    Links to folders are not followed. A folder that cannot be listed is yielded itself, so that
    reading it reports the cause.
    """
    walk = _walk(folder, is_excluded, partial(_is_source, folder, is_script))
    return (path for path, is_entered in walk if not is_entered)


def folders_under(folder: str, is_excluded: Callable[[str], bool]) -> Iterator[str]:
    """The folders that `files_under` searches."""
    walk = _walk(folder, is_excluded, lambda entry: False)
    return (path for path, is_entered in walk if is_entered)


def _walk(
    folder: str, is_excluded: Callable[[str], bool], is_wanted: Callable[[os.DirEntry[str]], bool]
) -> Iterator[tuple[str, bool]]:
    """Each path, and whether it is a folder that is entered."""
    pending = [(folder, _inherited_ignores(os.path.abspath(folder)))]
    while pending:
        current, ignores = pending.pop()
        try:
            with os.scandir(current) as listing:
                entries = list(listing)
        except OSError:
            yield current, False
            continue
        names = {entry.name for entry in entries}
        if current != folder and names.intersection(ENVIRONMENT_MARKS):
            continue
        yield current, True
        if ".gitignore" in names:
            ignores = ignores + _read_ignores(os.path.abspath(current), ".gitignore")
        for entry in entries:
            path = entry.name if current == os.curdir else entry.path
            is_folder = entry.is_dir(follow_symlinks=False)
            wanted = _is_entered(entry.name) if is_folder else is_wanted(entry)
            if not wanted or is_excluded(path) or _is_ignored(path, is_folder, ignores):
                continue
            if is_folder:
                pending.append((path, ignores))
            else:
                yield path, False


def repository_root(folder: str) -> str | None:
    """The nearest folder, from an absolute one upward, that holds `.git`."""
    while not os.path.lexists(os.path.join(folder, ".git")):
        folder, name = os.path.split(folder)
        if not name:
            return None
    return folder


def _is_entered(name: str) -> bool:
    return name not in NEVER_ENTERED and not name.endswith(".egg")


def _is_source(
    folder: str, is_script: Callable[[str], bool] | None, entry: os.DirEntry[str]
) -> bool:
    # macOS keeps metadata in `._name`, and Emacs a lock in `.#name`.
    if entry.name.startswith(("._", ".#")):
        return False
    if is_notebook(entry.name) or is_quarto(entry.name):
        return True
    if is_script is None:
        return entry.name.endswith(".py")
    return is_script(os.path.join(folder, os.path.relpath(entry, folder))) and not entry.is_dir()


def _inherited_ignores(folder: str) -> tuple[IgnoreFile, ...]:
    root = repository_root(folder)
    if root is None:
        return ()
    ignores: tuple[IgnoreFile, ...] = ()
    above = folder
    while above != root:
        above = os.path.dirname(above)
        ignores = _read_ignores(above, ".gitignore") + ignores
    ignores = _read_ignores(root, os.path.join(".git", "info", "exclude")) + ignores
    # Whoever names an ignored folder wants it checked.
    return () if folder != root and _is_ignored(folder, True, ignores) else ignores


def _read_ignores(folder: str, name: str) -> tuple[IgnoreFile, ...]:
    try:
        with open(os.path.join(folder, name), encoding="utf-8-sig", errors="replace") as file:
            lines = file.read().split("\n")
    except OSError:
        return ()
    from pathspec import GitIgnoreSpec

    def is_well_formed(line: str) -> bool:
        try:
            GitIgnoreSpec.from_lines([line])
        except (ValueError, re.error):
            return False  # Git, too, lets a malformed pattern match nothing.
        return True

    return (IgnoreFile(folder, GitIgnoreSpec.from_lines(filter(is_well_formed, lines))),)


def _is_ignored(path: str, is_folder: bool, ignores: tuple[IgnoreFile, ...]) -> bool:
    for folder, patterns in reversed(ignores):
        relative = os.path.relpath(path, folder) + ("/" if is_folder else "")
        verdict = patterns.check_file(relative).include
        if verdict is not None:
            return verdict
    return False
