"""Findings, bounds and holdouts as JSON. Fields may be added within a version, but never change."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict

from flake8_adaptivity.report.holdouts import Row
from flake8_adaptivity.results import Analysis, FileResult, Finding, Location, Step

VERSION = 1


def findings_json(results: Sequence[FileResult], stale: int | None = None) -> str:
    findings = [_finding(finding) for result in results for finding in result.findings]
    return versioned({"findings": findings, **_unchecked(results), "stale_entries": stale})


def analyses_json(results: Sequence[FileResult]) -> str:
    analyses = [_analysis(analysis) for result in results for analysis in result.analyses]
    return versioned({"analyses": analyses, **_unchecked(results)})


def holdouts_json(rows: Sequence[Row], results: Sequence[FileResult]) -> str:
    return versioned({"holdouts": [_holdout(row) for row in rows], **_unchecked(results)})


def versioned(fields: Mapping[str, object]) -> str:
    return json.dumps({"version": VERSION, **fields}, indent=2, allow_nan=False) + "\n"


def _unchecked(results: Sequence[FileResult]) -> dict[str, object]:
    errors = [{"path": each.path, "message": each.error} for each in results if each.error]
    omitted = [{**_line(at), "kind": kind} for each in results for at, kind in each.omitted]
    return {"errors": errors, "omitted": omitted}


def _line(location: Location) -> dict[str, object]:
    cell = {} if location.cell is None else {"cell": location.cell}
    return {"path": location.path, **cell, "line": location.line}


def _span(location: Location) -> dict[str, object]:
    return {**_line(location), "column": location.column, "end_column": location.end_column}


def _chain(steps: Sequence[Step]) -> list[dict[str, object]]:
    return [{"kind": step.kind, **_span(step.location), "note": step.note} for step in steps]


def _finding(finding: Finding) -> dict[str, object]:
    return {
        **_span(finding.location),
        "code": finding.code,
        "message": finding.message,
        "function": finding.function,
        "holdout": finding.holdout or None,
        "rounds": finding.rounds or None,
        "chain": _chain(finding.chain),
        "fix": asdict(finding.fix) if finding.fix else None,
    }


def _holdout(row: Row) -> dict[str, object]:
    return {
        "name": row.name,
        **_line(row.origin),
        "status": row.status,
        "rows": row.rows,
        "entries": row.paths,
        "queries_value": row.queries,
        "bits": row.bits,
        "margin": row.margin,
        "margin_if_untouched": row.margin_if_untouched,
        "doubts": row.doubts,
        "uses": [
            {
                "path": path,
                "function": usage.function,
                "reused": usage.is_reused,
                "leak": usage.leak or None,
                "queries_value": usage.queries,
                "bits": usage.bits,
            }
            for path, usage in row.entries
        ],
    }


def _analysis(analysis: Analysis) -> dict[str, object]:
    return {
        **_line(analysis.location),
        "function": analysis.function,
        "holdout": analysis.holdout,
        "role": analysis.role,
        "reason": analysis.reason,
        "rounds": analysis.rounds,
        "queries": analysis.queries,
        "values": dict(analysis.values),
        "rounds_value": analysis.rounds_value,
        "queries_value": analysis.queries_value,
        "candidates": analysis.candidates,
        "bits": analysis.bits,
        "margin": analysis.margin,
        "leaked": analysis.is_leaked,
        "metric": analysis.metric,
        "decisions": _chain(analysis.decisions),
        "rows": analysis.rows,
        "mechanism": analysis.mechanism,
        "chain": _chain(analysis.chain),
        "loops": [
            {**_line(loop.location), "description": loop.description, "bound": loop.bound}
            for loop in analysis.loops
        ],
    }
