"""Try a finding's rewrites in turn, and keep the first whose result the analysis bears out."""

import ast
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from flake8_adaptivity.engine import Engine
from flake8_adaptivity.fixes.document import Document
from flake8_adaptivity.fixes.global_names import imported, star_imported
from flake8_adaptivity.fixes.lines import Dropped, changes
from flake8_adaptivity.fixes.rewrites import REWRITES, Rewrite
from flake8_adaptivity.fixes.script import Proposal, Script
from flake8_adaptivity.fixes.verifying import Comparison, Verdict, check_code
from flake8_adaptivity.results import Finding
from flake8_adaptivity.settings import Mode
from flake8_adaptivity.sources.respelling import LIBCST_ERRORS
from flake8_adaptivity.sources.source import Source
from flake8_adaptivity.sources.surroundings import Surroundings
from flake8_adaptivity.stack import with_room

# Mending one finding may uncover another, so a fix may take several rewrites in a row.
MOST_REWRITES = 4
MOST_ANALYSES = 16

# Of a text's findings, those that noqa, the selection and the baseline let through.
Reported = Callable[[Source, Sequence[Finding]], tuple[Finding, ...]]


class Rewritten(NamedTuple):
    titles: tuple[str, ...]
    document: Document

    @property
    def title(self) -> str:
        first, *others = dict.fromkeys(self.titles)
        return "; ".join([first, *(each[:1].lower() + each[1:] for each in others)])


class Attempt(NamedTuple):
    """`objection` says why the proposal, whose `code` this is, is no fix by itself."""

    title: str
    code: str
    objection: str | None


class Search:
    """Serves one file. `failures` has the internal errors, each of which costs one rewrite."""

    def __init__(
        self,
        engine: Engine,
        around: Surroundings,
        reported: Reported,
        taken: Callable[[], Sequence[str]],
    ) -> None:
        self._engine, self._around, self._reported, self._taken = engine, around, reported, taken
        self._script = cache(self._parse)
        self._verdicts: dict[bytes, Verdict] = {}
        self._analyses_left = 0
        self.attempts: list[Attempt] = []
        self.failures: list[Exception] = []

    def fix(self, document: Document, finding: Finding) -> Rewritten | None:
        self._analyses_left = MOST_ANALYSES
        with warnings.catch_warnings(action="ignore"):  # Python warns of the code as it parses it.
            return self._continue(document, finding, Rewritten((), document), [finding])

    def verdict(self, document: Document) -> Verdict:
        if document.data not in self._verdicts:
            source = document.source
            usual, strict = self._engine.analyse_both(source, Mode(usages=True), self._around)
            if strict.error:
                raise Dropped(strict.error)
            findings = tuple(dict.fromkeys([*usual.findings, *strict.findings]))
            distinct = strict.with_findings(findings).findings
            reported = self._reported(source, usual.findings)
            silenced = tuple(each for each in usual.findings if each not in reported)
            verdict = Verdict(source, distinct, reported, silenced, strict.usages)
            self._verdicts[document.data] = verdict
        return self._verdicts[document.data]

    def _continue(
        self, original: Document, target: Finding, so_far: Rewritten, findings: Sequence[Finding]
    ) -> Rewritten | None:
        """Rewrite for one of the `findings` that are left, until the `target` is cleanly gone."""
        unfinished: list[tuple[Rewritten, Sequence[Finding]]] = []
        for finding in findings:
            for (title, _, prepares), code, document in self._candidates(so_far.document, finding):
                if not self._analyses_left:
                    return None
                self._analyses_left -= 1
                try:
                    after = self.verdict(document)
                    comparison = Comparison(self.verdict(original), after, target)
                    comparison.check_findings()
                    comparison.check_test_sets()
                except Dropped as reason:
                    self.attempts.append(Attempt(title, code, str(reason)))
                    continue
                rewritten = Rewritten((*so_far.titles, title), document)
                left = comparison.unexplained()
                named = ", ".join(f"{each.code} on line {each.location.line}" for each in left)
                self.attempts.append(Attempt(title, code, f"it leaves {named}" if left else None))
                if not left and not prepares:
                    return rewritten
                # ADA203 goes when the other uses of the test set do.
                is_spent = any(each.code == "ADA203" for each in left)
                unfinished.append((rewritten, after.reported if is_spent else left))
        for rewritten, others in unfinished if len(so_far.titles) + 1 < MOST_REWRITES else ():
            if finished := self._continue(original, target, rewritten, others):
                return finished
        return None

    def _candidates(
        self, document: Document, finding: Finding
    ) -> Iterator[tuple[Proposal, str, Document]]:
        """The proposals that pass the checks which need no analysis, with code and file."""
        if finding.location.path != document.source.path:
            return
        for rewrite in REWRITES.get(finding.code, ()):
            proposals = self._proposals(rewrite, document, finding)
            try:
                # libcst recurses deeply, as the analysis does.
                while found := with_room(partial(next, proposals, None)):
                    yield found
            except Exception as error:
                self.failures.append(error)

    def _proposals(
        self, rewrite: Rewrite, document: Document, finding: Finding
    ) -> Iterator[tuple[Proposal, str, Document]]:
        script = self._script(document)
        if script is None:
            return
        for proposal in rewrite(script, finding):
            code = proposal.module.code
            try:
                changed = _stored(document, script, code)
                check_code(document.source, changed.source, code, self._taken())
            except Dropped as reason:
                self.attempts.append(Attempt(proposal.title, code, str(reason)))
            else:
                yield proposal, code, changed

    def _parse(self, document: Document) -> Script | None:
        if document.source.is_read_only:
            return None
        try:
            ast.parse(document.source.text)
        except SyntaxError:
            return None  # A rewrite of syntax that is newer than this Python cannot be verified.
        foreign = star_imported(document.source, self._around) | document.unparsed_words()
        try:
            elsewhere = cache(partial(imported, document.source, self._around))
            return Script(document.source, foreign, elsewhere)
        except LIBCST_ERRORS:
            return None


def _stored(document: Document, script: Script, code: str) -> Document:
    # libcst respells a few oddities, such as a form feed. Those lines count as unchanged.
    old, new = script.module.code.split("\n"), code.split("\n")
    if len(old) != len(document.source.lines):
        raise Dropped("libcst does not keep the lines of this file")
    if old == new:
        raise Dropped("it changes nothing")
    return document.changed(changes(old, new))
