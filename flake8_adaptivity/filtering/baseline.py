"""The findings that a repository has accepted, so that only new ones are reported."""

import json
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from flake8_adaptivity.filtering.fingerprints import fingerprint, former_fingerprints
from flake8_adaptivity.results import FileResult, Finding

VERSION = 1
# Raise this when a change gives findings another line, code, function, holdout name or bound.
ANALYSIS = 2
_REQUIRED = ("path", "code", "function", "fingerprint", "rounds")
REWRITE = "delete it and run `flake8-adaptivity check --write-baseline` again"


class BaselineError(Exception):
    """The message names the file and the cause."""


class Entry(NamedTuple):
    """`code` and `function` are in the fingerprint too; they stand here for the reader.

    `analysis` is the `ANALYSIS` that wrote it. The first release wrote none.
    """

    path: str
    code: str
    function: str
    fingerprint: str
    rounds: str
    analysis: int = 1


class Baseline:
    """Paths are relative to the baseline's folder, so the working folder does not matter."""

    def __init__(self, path: str, entries: Iterable[Entry] = ()) -> None:
        self.folder = os.path.realpath(os.path.dirname(path))
        self.entries: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            self.entries[_composed(entry.path)].append(entry)

    @classmethod
    def read(cls, path: str) -> "Baseline":
        try:
            with open(path, "rb") as file:
                return cls(path, _entries(json.load(file)))
        except FileNotFoundError:
            cause = "no such baseline; make it with `flake8-adaptivity check --write-baseline`"
        except OSError as error:
            cause = f"the baseline cannot be read: {error.strerror}"
        except (ValueError, RecursionError) as error:
            cause = f"the baseline is not valid JSON ({error}); {REWRITE}"
        except BaselineError as error:
            cause = str(error)
        raise BaselineError(f"{path}: {cause}")

    def new_findings(self, path: str, findings: Sequence[Finding]) -> tuple[Finding, ...]:
        return self.compare(path, findings)[0]

    def compare(
        self, path: str, findings: Sequence[Finding]
    ) -> tuple[tuple[Finding, ...], list[Entry]]:
        """The findings that are new, and the file's entries that are stale.

        Each entry excuses one finding, and only while its bound has not grown.
        """
        unused = list(self.entries.get(self._key(path), ()))
        new = list(findings)
        # Equal bounds pair up first, or a small finding could use up a larger one's entry.
        for covers in (str.__eq__, _covers):
            for finding in list(new):
                mark, rounds = fingerprint(finding), _stated_bound(finding)
                for entry in unused:
                    if entry.fingerprint == mark and covers(entry.rounds, rounds):
                        unused.remove(entry)
                        new.remove(finding)
                        break
        excused = _pair_former(new, unused)
        return (
            tuple(finding for index, finding in enumerate(new) if index not in excused.values()),
            [entry for at, entry in enumerate(unused) if at not in excused],
        )

    def entries_of_deleted_files(self, checked: Iterable[str]) -> int:
        """Standard input may be checked under the name of a file that does not exist."""
        gone = set(self._deleted_files())
        gone.difference_update(map(self._key, checked) if gone else ())
        return sum(len(self.entries[key]) for key in gone)

    def update(self, results: Iterable[FileResult]) -> None:
        """Replace what is known of the files that were checked, and forget deleted files."""
        for key in self._deleted_files():
            del self.entries[key]
        for result in results:
            if result.error is None:
                path = self._relative(result.path)
                self.entries[_composed(path)] = [_entry_for(path, each) for each in result.findings]

    def to_json(self) -> str:
        entries = sorted(entry for entries in self.entries.values() for entry in entries)
        document = {"version": VERSION, "baseline": [entry._asdict() for entry in entries]}
        return json.dumps(document, indent=2) + "\n"

    def _deleted_files(self) -> list[str]:
        def exists(key: str) -> bool:
            spellings = {key, unicodedata.normalize("NFD", key)}
            spellings.update(entry.path for entry in self.entries[key])
            return any(os.path.lexists(os.path.join(self.folder, each)) for each in spellings)

        return [key for key in self.entries if not exists(key)]

    def _key(self, path: str) -> str:
        return _composed(self._relative(path))

    def _relative(self, path: str) -> str:
        return os.path.relpath(os.path.realpath(path), self.folder).replace(os.sep, "/")


def _composed(path: str) -> str:
    """macOS may give a name's accents as separate characters, which Git joins for others."""
    return unicodedata.normalize("NFC", path)


def _entries(document: object) -> list[Entry]:
    if not isinstance(document, dict) or "version" not in document:
        raise BaselineError("is no baseline: it has no version")
    if not isinstance(document["version"], int | float):
        raise BaselineError(f"the baseline's version {document['version']!r} is no number")
    if document["version"] != VERSION:
        raise BaselineError(
            f"the baseline has version {document['version']!r}, and this release reads version "
            f"{VERSION}; upgrade flake8-adaptivity"
        )
    if not isinstance(document.get("baseline"), list):
        raise BaselineError("is no baseline: it has no list named 'baseline'")
    for number, item in enumerate(document["baseline"], 1):
        for field in _REQUIRED:
            if not isinstance(item, dict) or not isinstance(item.get(field), str):
                raise BaselineError(f"entry {number} of the baseline has no {field}; {REWRITE}")
        if not isinstance(item.get("analysis", 1), int):
            raise BaselineError(f"the analysis of entry {number} is no number; {REWRITE}")
    return [
        Entry(**{field: item[field] for field in Entry._fields if field in item})
        for item in document["baseline"]
    ]


def _entry_for(path: str, found: Finding) -> Entry:
    return Entry(
        path, found.code, found.function, fingerprint(found), _stated_bound(found), ANALYSIS
    )


def _pair_former(findings: list[Finding], entries: list[Entry]) -> dict[int, int]:
    """An entry of another release excuses a finding of the same cause, however it was spelled.

    Gives the index of the finding for the index of each entry that is used.
    """
    marks = cache(former_fingerprints)
    fitting = [
        [
            at
            for at, entry in enumerate(entries)
            if entry.analysis != ANALYSIS
            and entry.fingerprint in marks(finding, entry.code, entry.function)
            and _covers_former(entry, finding)
        ]
        for finding in findings
    ]
    excused: dict[int, int] = {}

    def pair(index: int, tried: set[int]) -> bool:
        """Findings may share lines, so one that has another choice gives up its entry."""
        for at in fitting[index]:
            if at not in tried:
                tried.add(at)
                if at not in excused or pair(excused[at], tried):
                    excused[at] = index
                    return True
        return False

    for index in range(len(findings)):
        pair(index, set())
    return excused


def _covers_former(entry: Entry, finding: Finding) -> bool:
    """A bound may have grown because it was corrected, so only an edited number counts."""
    from flake8_adaptivity.bounds.parsing import grew_however_spelled

    # An entry for feedback states rounds, even if the finding is now a selection.
    new = finding.rounds if entry.code == "ADA201" else finding.queries or finding.rounds
    written = {number + step for number in finding.cause.numbers for step in (-1, 0, 1)}
    before, after = _sizes_in(entry.rounds), _sizes_in(new)
    is_edited = before - after - written and (after - before) & written
    return not (is_edited and grew_however_spelled(entry.rounds, new, dict(finding.cause.values)))


def _sizes_in(bound: str) -> set[int]:
    """Its numbers, but for the smallest, which come from the shape of the code."""
    return {int(each) for each in re.findall(r"(?<![\w.])\d{1,18}\b", bound)} - {0, 1, 2}


def _stated_bound(finding: Finding) -> str:
    """The bound in the message. A loop of unknown length is named for its line, which may move."""
    return re.sub(r"(?<![\w.])loop_\d+\b", "loop_0", finding.queries or finding.rounds)


def _covers(old: str, new: str) -> bool:
    from flake8_adaptivity.bounds.parsing import grew

    return not new or (bool(old) and not grew(old, new))
