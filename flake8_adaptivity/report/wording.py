"""Phrases that several formats share. None of them escapes anything."""

from flake8_adaptivity.advice import Reuse, describe, points
from flake8_adaptivity.advice.wording import Purpose
from flake8_adaptivity.results import Analysis, Location, Step

ROLES = {"marked": "marked queries", "test": "test data", "validation": "validation data"}
# flake8's code for a file that it cannot read, in the formats where every entry needs a code.
UNCHECKED = "E902"

_LEAKED = "none, because its rows reach training or preprocessing"


def place(at: Location, *, column: bool = True) -> str:
    """`a.py:3:5`, or `a.ipynb:cell_2:3:5` as nbqa writes it."""
    cell = "" if at.cell is None else f":cell_{at.cell}"
    return f"{at.path}{cell}:{at.line}" + (f":{at.column}" if column else "")


def line_name(at: Location, home: str) -> str:
    """`line 3` or `cell 2, line 3`, after the file's name if that is not `home`."""
    name = f"line {at.line}" if at.cell is None else f"cell {at.cell}, line {at.line}"
    return name if at.path == home else f"{at.path}, {name}"


def step_label(number: int, step: Step) -> str:
    return f"{number}. {step.kind}: {step.note}" if step.note else f"{number}. {step.kind}"


def subject(analysis: Analysis) -> str:
    return f"{analysis.function} on {analysis.holdout} ({ROLES[analysis.role]})"


def with_value(bound: str, value: int | None) -> str:
    return bound if value is None or str(value) == bound else f"{bound} = {value:,}"


def _candidates(analysis: Analysis) -> str:
    bits = "" if analysis.bits is None else f" ({analysis.bits:,.1f} bits)"
    return analysis.candidates + bits


def facts(analysis: Analysis) -> list[tuple[str, str]]:
    """The named facts of an analysis, without those that are not known."""
    margin = points(analysis.margin) if analysis.margin else ""
    listed = [
        ("rounds", with_value(analysis.rounds, analysis.rounds_value)),
        ("queries", with_value(analysis.queries, analysis.queries_value)),
        ("candidates", _candidates(analysis)),
        ("where", ", ".join(f"{name} = {value}" for name, value in analysis.values)),
        ("rows", f"{analysis.rows:,}" if analysis.rows else ""),
        ("margin", _LEAKED if analysis.is_leaked else margin),
        ("mechanism", analysis.mechanism or ""),
        ("why", analysis.reason),
    ]
    return [(name, value) for name, value in listed if value]


def reuse_of(analysis: Analysis) -> Reuse:
    """Marked queries are taken to be means of values from 0 to 1, as the mechanisms require."""
    is_mean = analysis.role == "marked" and analysis.bounded_mean
    metric = None if analysis.is_leaked else analysis.metric or ("mean" if is_mean else None)
    return Reuse(analysis.rows, analysis.bits, metric, analysis.positives)


def advice_lines(analysis: Analysis, score: float | None = None) -> list[str]:
    return describe(
        reuse_of(analysis),
        analysis.queries_value,
        analysis.rounds_value,
        analysis.queries,
        purpose=_purpose(analysis),
        bounded_mean=analysis.bounded_mean,
        score=score,
    )


def _purpose(analysis: Analysis) -> Purpose:
    if analysis.role == "marked":
        return "queries"
    if all(step.kind in ("holdout", "query") for step in analysis.chain):
        return "scores"
    return "test choices" if analysis.role == "test" else "validation choices"
