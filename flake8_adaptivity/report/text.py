"""Findings, bounds and explanations for a terminal."""

from collections.abc import Iterable, Iterator, Sequence

from rich.text import Text

from flake8_adaptivity.report.escaping import opening_path, visible
from flake8_adaptivity.report.excerpt import GUTTER, PRIMARY, excerpt
from flake8_adaptivity.report.wording import advice_lines, facts, line_name, place, subject
from flake8_adaptivity.results import Analysis, Finding, Location


def findings_text(findings: Iterable[Finding]) -> Iterator[Text]:
    for finding in findings:
        yield _headline(finding, finding.problem)
        yield from excerpt(finding.chain, finding.location, mark_home=True)
        yield Text.assemble(("help", GUTTER), ": ", visible(finding.help))
        if finding.fix:
            yield Text.assemble(("fix", GUTTER), ": ", visible(finding.fix.title))
        yield Text()


def diff_text(diff: str) -> Iterator[Text]:
    for line in diff.removesuffix("\n").split("\n") if diff else ():
        style = {"+": "green", "-": "red", "@": GUTTER}.get(line[:1], "")
        yield Text(visible(line.removesuffix("\r").expandtabs()), style)


def bounds_text(analyses: Iterable[Analysis]) -> Iterator[Text]:
    for analysis in analyses:
        yield from _summary(analysis)
        yield Text()


def explanation_text(
    analysis: Analysis, findings: Sequence[Finding], score: float | None = None
) -> Iterator[Text]:
    yield from _summary(analysis)
    if findings:
        yield from _section("Findings", (_headline(found, found.message) for found in findings))
    if analysis.chain:
        yield from _section("Chain", excerpt(analysis.chain, analysis.location, mark_home=False))
    if analysis.decisions:
        decisions = excerpt(analysis.decisions, analysis.location, mark_home=False)
        yield from _section("Decisions", decisions)
    if analysis.loops:
        yield from _section("Loops", _loops(analysis))
    advice = advice_lines(analysis, score)
    yield from _section("Advice", (Text(visible(line)) for line in advice))
    yield Text()


def _headline(finding: Finding, message: str) -> Text:
    return Text.assemble(_opening(finding.location), (finding.code, PRIMARY), " ", visible(message))


def _opening(at: Location, *, column: bool = True) -> Text:
    return Text.assemble((opening_path(place(at, column=column)), "bold"), ": ")


def _summary(analysis: Analysis) -> Iterator[Text]:
    yield Text.assemble(_opening(analysis.location, column=False), visible(subject(analysis)))
    for name, value in facts(analysis):
        yield Text.assemble("  ", (f"{name}:", GUTTER), " ", visible(value))


def _section(title: str, lines: Iterable[Text]) -> Iterator[Text]:
    yield Text()
    yield Text(title, "bold")
    for line in lines:
        yield Text.assemble("  ", line)


def _loops(analysis: Analysis) -> Iterator[Text]:
    for loop in analysis.loops:
        where = line_name(loop.location, analysis.location.path)
        yield Text.assemble(
            (f"{visible(where)}:", GUTTER), visible(f" {loop.description}: at most {loop.bound}")
        )
