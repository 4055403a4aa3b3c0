"""Judge a rewritten file against the one that it came from. Each check raises Dropped."""

import ast
import io
import tokenize
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pyflakes import checker, messages

from flake8_adaptivity.fixes.global_names import affected
from flake8_adaptivity.fixes.importers import EVERYTHING
from flake8_adaptivity.fixes.lines import Correspondence, Dropped
from flake8_adaptivity.results import Finding, Location, Usage
from flake8_adaptivity.sources.source import Source


class Verdict(NamedTuple):
    """What the analysis says of one text. `findings` has those of strict settings too."""

    source: Source
    findings: tuple[Finding, ...]
    reported: tuple[Finding, ...]
    silenced: tuple[Finding, ...]
    usages: tuple[Usage, ...]


def check_code(old: Source, new: Source, proposed: str, taken: Collection[str]) -> None:
    """`new` is the `proposed` code as it would be stored. Other files import the `taken` names."""
    try:
        before, after, meant = map(ast.parse, (old.text, new.text, proposed))
    except (SyntaxError, ValueError) as error:
        raise Dropped(f"it does not parse: {error}") from None
    if ast.dump(after) != ast.dump(meant) or len(new.skipped) != len(old.skipped):
        raise Dropped("it does not fit the file's cells or lines")
    # Cells that run in turn need not compile when joined.
    if (fault := _compile_fault(after)) and fault != _compile_fault(before):
        raise Dropped(f"it does not compile: {fault}")
    if lost := _comments(old.text) - _comments(new.text):
        raise Dropped(f"it loses the comment {min(lost)}")
    if taken:
        names = affected(before, after)
        if shared := names if EVERYTHING in taken else names.intersection(taken):
            raise Dropped(f"it changes {min(shared)}, which another file imports")
    if undefined := _undefined(after) - _undefined(before):
        raise Dropped(f"it reads {min(undefined)}, which is not defined there")


def _compile_fault(tree: ast.Module) -> str | None:
    try:
        compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except SyntaxError as error:
        return error.msg
    return None


def _comments(text: str) -> Counter[str]:
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    return Counter(each.string.rstrip() for each in tokens if each.type == tokenize.COMMENT)


def _undefined(tree: ast.Module) -> set[str]:
    kinds = messages.UndefinedName, messages.UndefinedLocal
    found = checker.Checker(tree).messages
    return {each.message_args[0] for each in found if isinstance(each, kinds)}


class Comparison:
    """The verdicts before and after a rewrite that is meant to mend the `target`."""

    def __init__(self, before: Verdict, after: Verdict, target: Finding) -> None:
        self._before, self._after, self._target = before, after, target
        self._lines = Correspondence(before.source.lines, after.source.lines)

    def check_findings(self) -> None:
        """The target was there to mend, and the line of a silenced finding stays as it is."""
        before, at = self._before, self._target.location
        if all((each.code, each.location) != (self._target.code, at) for each in before.reported):
            raise Dropped("the finding does not come again when the test sets are listed")
        now = Counter(map(str.strip, self._after.source.lines))
        gone = Counter(map(str.strip, before.source.lines)) - now
        for each in before.silenced:
            line = before.source.line_of(each.location)
            is_apart = line != before.source.line_of(at)
            if line and is_apart and before.source.lines[line - 1].strip() in gone:
                raise Dropped(f"it rewrites a line where {each.code} is silenced")

    def check_test_sets(self) -> None:
        """Each is still found with the same rows, and is scored if it was."""
        for old in self._before.usages:
            same = [
                new
                for new in self._after.usages
                if self._is_same_place(old.origin, new.origin)
                or (old.origin.text, old.holdout) == (new.origin.text, new.holdout)
                or (old.holdout == new.holdout and (old.by_name or self._is_rewritten(old, new)))
            ]
            if not same:
                raise Dropped(f"{old.holdout} is no longer found as a test set")
            if all(old.rows and new.rows and old.rows != new.rows for new in same):
                raise Dropped(f"{old.holdout} has other rows")
            if _is_scored(old) and not any(map(_is_scored, same)):
                raise Dropped(f"{old.holdout} is no longer scored")

    def unexplained(self) -> list[Finding]:
        """The findings that are new or no longer silenced, and the target if it stays."""
        before, after = self._before, self._after
        found = self._beyond(before.findings, after.findings)
        if any(each.code in ("ADA201", "ADA202") for each in after.findings):
            # It says only that the test set is still spent, as one of those does already.
            found = [each for each in found if each.code != "ADA203"]
        return list(dict.fromkeys([*self._beyond(before.reported, after.reported), *found]))

    def _beyond(self, old: Sequence[Finding], new: Sequence[Finding]) -> list[Finding]:
        target = self._target.code, self._target.location
        others = [each for each in old if (each.code, each.location) != target]
        found = []
        for finding in new:
            alike = (each for each in others if each.code == finding.code)
            same = (each for each in alike if self._is_same_place(each.location, finding.location))
            if earlier := next(same, None):
                others.remove(earlier)
            else:
                found.append(finding)
        return found

    def _is_rewritten(self, old: Usage, new: Usage) -> bool:
        """A split that is edited while other lines move past it has no place in common."""
        before, after = self._before.source, self._after.source
        was, now = before.line_of(old.origin), after.line_of(new.origin)
        if not was or not now:
            return False
        gone, added = Counter(before.lines), Counter(after.lines)
        return before.lines[was - 1] in gone - added and after.lines[now - 1] in added - gone

    def _is_same_place(self, old: Location, new: Location) -> bool:
        was, now = self._before.source.line_of(old), self._after.source.line_of(new)
        return self._lines.holds(was, now) if was and now else old == new


def _is_scored(usage: Usage) -> bool:
    return usage.queries != 0 and not usage.doubt
