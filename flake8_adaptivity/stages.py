"""Take one file through the stages: resolve it, lower it, and have the rules judge it."""

import ast
import os
from dataclasses import dataclass, replace
from typing import NamedTuple

from flake8_adaptivity.effort import TooMuchWork
from flake8_adaptivity.models.loader import Models
from flake8_adaptivity.resolve.units import Unit, helper_unit
from flake8_adaptivity.results import FileResult
from flake8_adaptivity.settings import Mode, Settings
from flake8_adaptivity.sources.prefilter import Relevance
from flake8_adaptivity.sources.source import Source, SourceError
from flake8_adaptivity.sources.surroundings import Answers, Surroundings, digest
from flake8_adaptivity.stack import import_quietly, with_room


class Checked(NamedTuple):
    """A file's findings, which hold while its text and the `answers` about other files do.

    They also take the `helpers` to have no findings of their own.
    """

    premise: tuple[str, Relevance]
    answers: Answers
    result: FileResult
    helpers: list[str]


@dataclass
class Stages:
    """`checked` lets a helper be lowered once, for itself and for the files that use it."""

    settings: Settings
    models: Models
    checked: dict[str, Checked]

    def run(
        self,
        source: Source,
        tree: ast.Module | None,
        relevance: Relevance,
        mode: Mode,
        around: Surroundings,
    ) -> FileResult:
        try:
            # flake8's tree is that of the file, and not of its translation.
            unit = Unit(source, None if source.cell_lines else tree)
        except SourceError as error:
            return FileResult(source.path, error=str(error))
        result = FileResult(source.path)
        if any(relevance):
            import_quietly("flake8_adaptivity.rules.checking")
            result = with_room(lambda: self._check(unit, relevance, mode, around, is_helper=False))
        if not unit.directives:
            return result
        from flake8_adaptivity.rules import malformed_comment

        return replace(result, findings=(*result.findings, *malformed_comment.check(unit)))

    def _check(
        self, unit: Unit, relevance: Relevance, mode: Mode, around: Surroundings, is_helper: bool
    ) -> FileResult:
        from flake8_adaptivity.holdouts.hints import NameHints
        from flake8_adaptivity.lower.domain.values import forget_values
        from flake8_adaptivity.lower.project import Project
        from flake8_adaptivity.lower.run import OptionTable, Run
        from flake8_adaptivity.rules import other_options
        from flake8_adaptivity.rules.checking import check_file

        source, path = unit.source, os.path.abspath(unit.source.path)
        premise = digest(source.text), relevance
        is_shared = mode._replace(few_options=False) == Mode() and not source.cell_lines
        known = self.checked.get(path) if is_shared else None
        reported: dict[str, set[tuple[str, int]]] = {}

        def reported_in(helper: str) -> set[tuple[str, int]]:
            if helper not in reported:
                reported[helper] = set() if is_helper else self._reported_in(helper, around)
            return reported[helper]

        is_known = known and known.premise == premise and around.agrees_with(known.answers)
        if known and is_known and not any(map(reported_in, known.helpers)):
            return known.result.moved_to(source.path)

        def judge(run: Run) -> FileResult:
            project = Project(unit, relevance, self.settings, self.models, around, NameHints(), run)
            project.notes_unseen_calls |= mode.usages
            try:
                return check_file(project, reported_in, mode)
            finally:
                forget_values()

        result = judge(default := Run())
        faults = [each for each in result.findings if each.code in other_options.CODES]
        is_open = default.tested and not relevance.marked
        if any(each.function != "<module>" for each in faults) and is_open:
            # The fault may need other options than the project's scripts give that function.
            names, defaults = around.project_defaults(path)
            if not default.tested.isdisjoint(defaults):
                default = Run(parameters=dict.fromkeys(names, OptionTable(defaults)))
                result = judge(default)
        has_options = self.settings.strict and other_options.to_try(default, result.findings)
        if has_options and not is_helper:
            most_steps = other_options.FEW_STEPS if mode.few_options else None
            try:
                more = other_options.check(
                    default, result.findings, lambda run: judge(run).findings, most_steps
                )
            except TooMuchWork:
                return replace(result, has_untried_options=True)
            result = replace(result, findings=(*result.findings, *more))
        # Findings in other files, and the runs of strict, set a checked file apart from a helper.
        if is_shared and not any(reported.values()) and not (is_helper and has_options):
            self.checked[path] = Checked(premise, dict(around.answers), result, list(reported))
        return result

    def _reported_in(self, path: str, around: Surroundings) -> set[tuple[str, int]]:
        relevance = around.relevance(path)
        if not any(relevance):
            return set()
        own = around.afresh()
        helper = helper_unit(own.source(path))
        findings = self._check(helper, relevance, Mode(), own, is_helper=True).findings
        around.agrees_with(own.answers)  # Its result now rests on those too.
        lines = ((each.code, helper.source.line_of(each.location)) for each in findings)
        return {(code, line) for code, line in lines if line}
