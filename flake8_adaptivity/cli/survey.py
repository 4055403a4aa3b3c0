"""What `check`, `bounds` and `report` share: find the files, examine them, filter and sum up."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from flake8.utils import fnmatch

from flake8_adaptivity.cli.examine import Input, Outcome, Request
from flake8_adaptivity.cli.output import complain
from flake8_adaptivity.cli.progress import with_progress
from flake8_adaptivity.cli.workers import examine_all, worker_count
from flake8_adaptivity.config.loading import Configuration
from flake8_adaptivity.config.options import convert_all
from flake8_adaptivity.config.values import whole_number
from flake8_adaptivity.plurals import counted
from flake8_adaptivity.report.omissions import omissions
from flake8_adaptivity.results import FileResult, Finding
from flake8_adaptivity.rules.catalog import STRICT_CODES
from flake8_adaptivity.sources.discovery import files_under

if TYPE_CHECKING:
    from flake8_adaptivity.filtering.baseline import Baseline


def survey(
    arguments: Namespace,
    configuration: Configuration,
    request: Request,
    baseline: "Baseline | None" = None,
    inputs: Sequence[Input] | None = None,
) -> list[Outcome]:
    """The outcomes in order of path, with only the findings that are to be reported."""
    given = {} if arguments.jobs == "auto" else {"jobs": arguments.jobs}
    jobs = convert_all(given, {"jobs": whole_number}, origin="--", folder="").get("jobs")
    inputs = find_inputs(arguments, configuration) if inputs is None else inputs
    request = request._replace(honour_noqa=configuration.honours_noqa)
    outcomes = examine_all(request, inputs, jobs or worker_count(len(inputs)))
    return [_filter(each, configuration, baseline) for each in with_progress(outcomes, len(inputs))]


def named_input(path: str, arguments: Namespace) -> Input:
    if path != "-":
        return Input(path)
    return Input(arguments.stdin_display_name, sys.stdin.buffer.read() if sys.stdin else b"")


def complain_of_errors(results: Sequence[FileResult]) -> bool:
    """Name each file that could not be checked, and say whether there was one."""
    failed = [result for result in results if result.error]
    for result in failed:
        complain(f"{result.path}: {result.error}")
    return bool(failed)


def stale_entries(outcomes: Sequence[Outcome], baseline: "Baseline | None") -> int | None:
    if baseline is None:
        return None
    deleted = baseline.entries_of_deleted_files(outcome.result.path for outcome in outcomes)
    return deleted + sum(outcome.stale for outcome in outcomes)


def summary(
    outcomes: Sequence[Outcome], stale: int | None = None, *, of_findings: bool = True
) -> str:
    """Says how much was seen, so that silence is not taken for a clean bill."""
    results = [outcome.result for outcome in outcomes if not outcome.result.error]
    holdouts = sum(result.holdouts for result in results)
    queries = sum(result.query_sites for result in results)
    files = counted(len(results), "file") + _aside(
        {
            "empty": sum(outcome.empty for outcome in outcomes),
            "more could not be checked": len(outcomes) - len(results),
        }
    )
    seen = f"{counted(holdouts, 'holdout')} and {counted(queries, 'query', 'queries')}"
    line = f"Saw {seen} in {files}"
    if of_findings:
        line += f": {counted(sum(len(result.findings) for result in results), 'finding')}" + _aside(
            {
                "silenced by noqa": sum(outcome.silenced for outcome in outcomes),
                "hidden by select or ignore": sum(outcome.deselected for outcome in outcomes),
                "in the baseline": sum(outcome.accepted for outcome in outcomes),
            }
        )
    if stale:
        line += f". The baseline has {counted(stale, 'stale entry', 'stale entries')}"
    unrecognised = "" if queries else "No use of held-out data was recognised."
    return " ".join(filter(None, [f"{line}.", unrecognised, omissions(results)]))


def _aside(counts: dict[str, int]) -> str:
    listed = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return f" ({listed})" if listed else ""


def find_inputs(
    arguments: Namespace, configuration: Configuration, piped: Input | None = None
) -> list[Input]:
    """`piped` is standard input, if that has been read already."""
    found: list[Input] = []
    is_excluded = partial(configuration.excludes, folders=False)
    scripts = configuration.scripts
    is_script = None if scripts is None else partial(fnmatch, patterns=scripts)
    for path in dict.fromkeys(arguments.paths or [os.curdir]):
        if path != "-" and os.path.isdir(path):
            found += map(Input, files_under(path, is_excluded, is_script))
        else:
            found.append(piped if piped and path == "-" else named_input(path, arguments))
    if arguments.force_exclude:
        found = [given for given in found if not configuration.excludes(given.path)]
    # A file that is reached twice is checked once, under its own name if a link is the other.
    once: dict[tuple[str, bool], Input] = {}
    for given in sorted(found, key=lambda given: (os.path.islink(given.path), given.path)):
        once.setdefault((os.path.realpath(given.path), given.data is None), given)
    return sorted(once.values(), key=lambda given: given.path)


def _filter(outcome: Outcome, configuration: Configuration, baseline: "Baseline | None") -> Outcome:
    result = outcome.result

    def select(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return tuple(each for each in findings if configuration.reports(each.code, result.path))

    def new(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return baseline.new_findings(result.path, findings) if baseline and findings else findings

    def is_looked_for(code: str) -> bool:
        is_on = configuration.settings.strict or code not in STRICT_CODES
        return is_on and not result.error and configuration.reports(code, result.path)

    selected = select(result.findings)
    reported, unused = baseline.compare(result.path, selected) if baseline else (selected, [])
    return outcome._replace(
        result=replace(result, findings=reported),
        deselected=len(result.findings) - len(selected),
        accepted=len(selected) - len(reported),
        stale=sum(is_looked_for(entry.code) for entry in unused),
        strict_findings=new(select(outcome.strict_findings)),
    )
