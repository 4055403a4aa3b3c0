"""Lower one file, and run every rule on it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from flake8_adaptivity.effort import TooMuchWork
from flake8_adaptivity.facts import causes
from flake8_adaptivity.facts.callees import summariser
from flake8_adaptivity.facts.places import Places, origin_of
from flake8_adaptivity.facts.summary import summarise
from flake8_adaptivity.facts.twins import with_twins_marked
from flake8_adaptivity.facts.uses import Facts, FileFacts, Use, is_unit_test
from flake8_adaptivity.holdouts.reach import may_reach_a_query
from flake8_adaptivity.language.nodes import Gap, Query
from flake8_adaptivity.language.printer import show_program
from flake8_adaptivity.leaks import unfolding
from flake8_adaptivity.leaks.judging import leaks_in
from flake8_adaptivity.leaks.recorder import Recorder
from flake8_adaptivity.lower.emit.builder import Remarks
from flake8_adaptivity.lower.entries import Entry, Lowerer
from flake8_adaptivity.lower.project import Project
from flake8_adaptivity.results import Analysis, FileResult, Finding
from flake8_adaptivity.rules import (
    adaptive_rounds,
    better_mechanism,
    incomplete_analysis,
    leaked_test_rows,
    malformed_comment,
    mechanism_budget,
    spent_validation,
    test_feedback,
    test_selection,
    unjudged_test_set,
    unmet_budget,
)
from flake8_adaptivity.rules.usages import usages
from flake8_adaptivity.settings import Mode


def check_file(
    project: Project,
    reported_in: Callable[[str], set[tuple[str, int]]],
    mode: Mode,
) -> FileResult:
    every_function, detail = mode.every_function, mode.detail
    unit, settings = project.unit, project.settings
    file = FileFacts(settings, Places(unit.source, project.source_of), [], reported_in)
    budgets = malformed_comment.budgets(unit)
    findings: list[Finding] = []
    summaries: dict[Use, Analysis] = {}
    held: set[tuple[object, ...]] = set()
    entries: list[Entry] = []
    for entry in _entries(project, every_function or bool(budgets), every_function or detail):
        entries += [entry] if settings.strict or mode.usages else []
        own = (each for each in entry.holdouts if each.role != "train" and not each.is_wrapped)
        held |= {(each.origin and each.origin.span, each.role) for each in own}
        is_judged = not entry.is_called and not is_unit_test(project.path, entry.name)
        if is_judged and not project.run.takes_the_worst:
            if unfolding.is_too_large(entry):
                place = file.places.locate(entry.span._replace(end=None))
                findings.append(incomplete_analysis.unsearched(place, entry.name))
            else:
                file.leaks += [(entry.name, leak) for leak in leaks_in(entry, project.models)]
        entry.remarks = Remarks({}, {}, [])  # They take as much memory as the program.
        try:
            facts = _facts(entry, project, detail)
            if facts is not None:
                for use in facts.uses:
                    if every_function or detail:
                        end = unit.source.locate(_end_of(entry, project))
                        summaries[use] = summarise(use, file.places, end, detail)
                        if mode.whole_program:
                            program = show_program(facts.program)
                            summaries[use] = replace(summaries[use], program=program)
                    elif budgets or _needs_a_bound(use):
                        _ = use.measure  # A refusal must come here, where it costs one function.
                facts.measurer.flow.shrink()
                file.functions.append(facts)
        except TooMuchWork as error:
            place = file.places.locate(entry.span._replace(end=None))
            findings.append(incomplete_analysis.refusal(place, str(error), entry.name))
    budgeted = {
        facts.entry.span
        for facts in file.functions
        if facts.entry.span.line in budgets and facts.entry.name != "<module>"
    }
    findings += [
        *adaptive_rounds.check(file, budgeted),
        *unmet_budget.check(file, budgets),
        *test_feedback.check(file),
        *test_selection.check(file),
        *mechanism_budget.check(file),
        *better_mechanism.check(file),
        *incomplete_analysis.check(file),
    ]
    findings += list(leaked_test_rows.check(file, leaked_test_rows.TRAINING, findings))
    usual = tuple((each.code, each.location) for each in findings)
    if settings.strict:
        findings += [*spent_validation.check(file), *unjudged_test_set.check(file, entries, unit)]
        findings += list(leaked_test_rows.check(file, leaked_test_rows.PREPARATION, findings))
    sites = {origin_of(q).span for f in file.functions for use in f.uses for q in use.traced.sites}
    analyses = with_twins_marked(summaries, findings) if detail else list(summaries.values())
    analyses.sort(
        key=lambda each: (each.location.cell or 0, each.location.line, each.function != "<module>")
    )
    result = FileResult(
        unit.source.path,
        causes.with_numbers(findings, unit.source.text),
        tuple(analyses),
        None,
        len(held),
        len(sites),
        usual if settings.strict and _are_usual(entries, project) else None,
        tuple(usages(file, entries, unit)) if mode.usages else (),
    )
    for facts in file.functions:
        facts.uses.clear()  # This cycle would leave the whole program to the collector.
    return result


def _needs_a_bound(use: Use) -> bool:
    facts, role = use.facts, use.holdout.role
    if use.holdout.mechanism:
        return True
    is_judged = (
        role == "marked"
        or facts.settings.strict
        or (role == "test" and facts.is_judged_alone and use in facts.distinct(role))
    )
    return is_judged and bool(use.traced.links or use.selections)


def _entries(project: Project, every_function: bool, lists_bodies: bool) -> Iterable[Entry]:
    regions = may_reach_a_query(project, every_function or project.settings.strict)
    if not regions and not project.relevance.marked:
        return ()
    lowerer = Lowerer(project, Recorder, summariser(project, lists_bodies))
    definitions = project.unit.definitions
    lines = {each.line for each in regions if not each.column} & definitions.keys()
    if every_function or project.relevance.marked:
        return lowerer.entries(lambda line, _: line in lines)
    lines = {line for line in lines if not is_unit_test(project.path, definitions[line].name)}
    return lowerer.entries(lambda line, is_called: line in lines and not is_called)


def _are_usual(entries: list[Entry], project: Project) -> bool:
    """Whether none was lowered for the sake of validation data alone."""
    regions = may_reach_a_query(project, validation_too=False)
    lines = {each.line for each in regions if not each.column}
    return all(each.span.line in lines if at else bool(regions) for at, each in enumerate(entries))


def _facts(entry: Entry, project: Project, detail: bool) -> Facts | None:
    if entry.program is None:
        raise TooMuchWork(entry.refusal)
    if not any(isinstance(command, Query | Gap) for command in entry.program.commands):
        return None
    return Facts(entry, entry.program, project.settings, detail)


def _end_of(entry: Entry, project: Project) -> int:
    definition = project.unit.definitions.get(entry.span.line) if entry.name != "<module>" else None
    return (definition and definition.end_lineno) or len(project.unit.source.lines)
