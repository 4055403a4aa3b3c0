"""`check`: the findings, in a format for people or for machines."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from flake8_adaptivity.cli.configure import configure
from flake8_adaptivity.cli.examine import Input, Outcome, Request
from flake8_adaptivity.cli.fixing import Fixing
from flake8_adaptivity.cli.output import Status, UsageError, emit, refuse_source, show, tell
from flake8_adaptivity.cli.survey import (
    complain_of_errors,
    find_inputs,
    named_input,
    stale_entries,
    summary,
    survey,
)
from flake8_adaptivity.config.loading import Configuration
from flake8_adaptivity.plurals import counted
from flake8_adaptivity.report.json_output import findings_json
from flake8_adaptivity.settings import Mode

if TYPE_CHECKING:
    from flake8_adaptivity.filtering.baseline import Baseline


def run(arguments: Namespace) -> int:
    _refuse_clashes(arguments)
    refuse_source(arguments.summary)
    refuse_source(arguments.write_baseline)
    configuration = configure(arguments)
    if arguments.write_baseline:
        return _write_baseline(arguments, configuration)
    settings, baseline = configuration.settings, configuration.read_baseline()
    paths = tuple(path for path in arguments.paths or [os.curdir] if path != "-")
    offering = Fixing(configuration, baseline, paths)
    mode = _mode(arguments)
    count_strict = arguments.format == "text" and not settings.strict and not mode.usages
    request = Request(settings, mode, count_strict=count_strict)

    def look(inputs: Sequence[Input], applied: bool) -> list[Outcome]:
        fixing = offering._replace(applied=applied)
        return survey(arguments, configuration, request._replace(fixing=fixing), baseline, inputs)

    piped = named_input("-", arguments) if "-" in arguments.paths else None
    named, affected = _inputs(arguments, configuration, request, piped)
    if arguments.fix and not arguments.diff:
        return _fix(arguments, piped, named, affected, look, baseline)
    outcomes = look(sorted(named + affected, key=lambda given: given.path), arguments.diff)
    stale = stale_entries(outcomes, baseline)
    if arguments.diff:
        _diff(outcomes)
    else:
        _print(outcomes, arguments.format, stale)
    return _conclude(arguments, outcomes, stale)


def _inputs(
    arguments: Namespace, configuration: Configuration, request: Request, piped: Input | None = None
) -> tuple[list[Input], list[Input]]:
    """The files that are named, and those that `--changed` adds."""
    if not arguments.changed:
        return find_inputs(arguments, configuration, piped), []
    from flake8_adaptivity.cli.changes import affected_inputs

    return affected_inputs(arguments, configuration, request)


def _mode(arguments: Namespace) -> Mode:
    """One analysis gives both the findings and the summary's table of holdouts."""
    return Mode(usages=bool(arguments.summary))


def _refuse_clashes(arguments: Namespace) -> None:
    if arguments.write_baseline and (arguments.fix or arguments.diff):
        raise UsageError("--write-baseline goes with neither --fix nor --diff; fix first")
    if arguments.diff and arguments.format != "text":
        raise UsageError("--diff has no --format; JSON and SARIF hold the fixes without it")
    if arguments.fix and not arguments.diff and {"-"} < set(arguments.paths):
        raise UsageError("--fix prints standard input back, so give - without other paths")
    if arguments.changed and "-" in arguments.paths:
        raise UsageError("--changed takes files on disk, not standard input")


def _diff(outcomes: Sequence[Outcome]) -> None:
    from flake8_adaptivity.cli.revisions import revisions_of, show_diffs, tell_fixes

    revisions = revisions_of(outcomes)
    show_diffs(revisions)
    tell_fixes(revisions, "Would fix")
    found = sum(len(outcome.result.findings) for outcome in outcomes)
    if left := found - sum(each.mended for each in revisions.values()):
        tell(f"No fix is offered for {counted(left, 'finding')}; see `check` without --diff.")


def _fix(
    arguments: Namespace,
    piped: Input | None,
    named: Sequence[Input],
    affected: Sequence[Input],
    look: Callable[[Sequence[Input], bool], list[Outcome]],
    baseline: "Baseline | None",
) -> int:
    """No file is written until all are analysed, so the number of processes changes nothing."""
    from flake8_adaptivity.cli.revisions import revisions_of, store, tell_fixes

    outcomes = look(named, True)
    revisions = revisions_of(outcomes)
    if piped:
        # An editor replaces its buffer with this, so it comes back even if it is not checked.
        data = revisions[piped.path].new if revisions else piped.data
        emit(data or b"")
        stored = revisions
    else:
        data, stored = None, store(revisions)
    again = {each.result.path: each for each in look([Input(p, data) for p in revisions], False)}
    # Files that were not named are never rewritten.
    outcomes = [again.get(each.result.path, each) for each in outcomes] + look(affected, False)
    stale = stale_entries(outcomes, baseline)
    sys.stdout.flush()
    with redirect_stdout(sys.stderr if piped else sys.stdout):
        _print(outcomes, arguments.format, stale)
    tell_fixes(stored, "Fixed")
    status = _conclude(arguments, outcomes, stale)
    return status if len(stored) == len(revisions) else Status.ERROR


def _conclude(arguments: Namespace, outcomes: Sequence[Outcome], stale: int | None) -> int:
    results = [outcome.result for outcome in outcomes]
    findings = [finding for result in results for finding in result.findings]
    failed = complain_of_errors(results)
    tell(summary(outcomes, stale))
    if fixable := sum(finding.fix is not None for finding in findings):
        tell(f"--fix would mend {counted(fixable, 'finding')}, and --diff shows how.")
    _tell_of_strict(outcomes)
    _add_summary(arguments.summary, outcomes, stale)
    if failed:
        return Status.ERROR
    return Status.FINDINGS if findings and not arguments.exit_zero else Status.CLEAN


def _add_summary(path: str | None, outcomes: Sequence[Outcome], stale: int | None = None) -> None:
    if not path:
        return
    from flake8_adaptivity.report.job_summary import job_summary

    text = job_summary([outcome.result for outcome in outcomes], summary(outcomes, stale))
    if path == "-":
        emit(text)
        return
    try:
        with open(path, "ab") as file:
            file.write(text.encode())
    except OSError as error:
        raise UsageError(f"{path}: cannot be written: {error.strerror}") from None


def _tell_of_strict(outcomes: Sequence[Outcome]) -> None:
    more = sum(max(0, len(each.strict_findings) - len(each.result.findings)) for each in outcomes)
    effects = [f"give {counted(more, 'more finding')}"] if more else []
    if untried := sum(each.has_untried_options for each in outcomes):
        effects.append(f"try other values of the options in {counted(untried, 'large script')}")
    if effects:
        tell(f"--strict would {', and '.join(effects)}.")


def _print(outcomes: Sequence[Outcome], form: str, stale: int | None) -> None:
    results = [outcome.result for outcome in outcomes]
    if form == "json":
        emit(findings_json(results, stale))
    elif form == "sarif":
        from flake8_adaptivity.report.sarif import sarif

        emit(sarif(results))
    elif form == "github":
        from flake8_adaptivity.report.github import annotations

        emit(annotations(results))
    elif form == "gitlab":
        from flake8_adaptivity.report.gitlab import code_quality

        emit(code_quality(results))
    elif form == "concise":
        from flake8_adaptivity.report.concise import concise_lines

        for line in concise_lines(results):
            print(line)
    elif findings := [finding for result in results for finding in result.findings]:
        from flake8_adaptivity.report.text import findings_text

        show(findings_text(findings))


def _write_baseline(arguments: Namespace, configuration: Configuration) -> int:
    from flake8_adaptivity.cli.baselines import present_baseline, update_baseline

    path = arguments.write_baseline
    present_baseline(path)  # A wrong file is refused before the analysis, which may take long.
    request = Request(configuration.settings, _mode(arguments))
    named, affected = _inputs(arguments, configuration, request)
    outcomes = survey(arguments, configuration, request, inputs=named + affected)
    results = [outcome.result for outcome in outcomes]
    baseline = update_baseline(path, results)
    failed = complain_of_errors(results)
    tell(f"Wrote {counted(sum(map(len, baseline.entries.values())), 'finding')} to {path}.")
    tell(summary(outcomes))
    _add_summary(arguments.summary, outcomes)
    return Status.ERROR if failed else Status.CLEAN
