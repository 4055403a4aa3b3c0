"""Findings as SARIF 2.1.0, each with its chain as a code flow."""

import json
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from flake8_adaptivity import __version__
from flake8_adaptivity.filtering.fingerprints import fingerprint
from flake8_adaptivity.report.anchors import Anchors, in_cell
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.report.line_hashes import line_hashes
from flake8_adaptivity.report.rule_pages import rule_page, without_relative_links
from flake8_adaptivity.results import FileResult, Fix, Location, Step
from flake8_adaptivity.rules.catalog import RULES, Rule

SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
Node = dict[str, object]


def sarif(results: Sequence[FileResult]) -> str:
    anchors = Anchors()
    failures = [
        {
            "level": "error",
            "message": _message(result.error),
            "locations": [{"physicalLocation": _artifact(result.path, anchors)}],
        }
        for result in results
        if result.error
    ]
    notes = [
        {
            "level": "note",
            "message": _message(in_cell(at, f"not analysed: {kind}")),
            "locations": [_location(at, anchors)],
        }
        for result in results
        for at, kind in result.omitted
    ]
    driver = {
        "name": "flake8-adaptivity",
        "version": __version__,
        "rules": [_rule(rule) for rule in RULES.values()],
    }
    run = {
        "tool": {"driver": driver},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "invocations": [
            {"executionSuccessful": not failures, "toolExecutionNotifications": failures + notes}
        ],
        "results": [node for result in results for node in _results(result, anchors)],
    }
    return json.dumps({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _rule(rule: Rule) -> Node:
    page = without_relative_links(rule_page(rule.code) or rule.summary)
    return {
        "id": rule.code,
        "name": rule.name,
        "shortDescription": {"text": rule.summary},
        "fullDescription": {"text": rule.summary},
        "help": {"text": page, "markdown": page},
        "defaultConfiguration": {"level": "warning"},
    }


def _results(result: FileResult, anchors: Anchors) -> Iterator[Node]:
    seen: Counter[str] = Counter()
    lines = [anchors.in_file(finding.location).line for finding in result.findings]
    hashes = line_hashes(result.path, max(lines)) if lines else []
    for finding, line in zip(result.findings, lines, strict=True):
        mark = fingerprint(finding)
        seen[mark] += 1
        fingerprints = {"adaptivityFinding/v1": f"{mark}:{seen[mark]}"}
        if line <= len(hashes):
            fingerprints["primaryLocationLineHash"] = hashes[line - 1]
        node: Node = {
            "ruleId": finding.code,
            "ruleIndex": list(RULES).index(finding.code),
            "level": "warning",
            "message": _message(in_cell(finding.location, finding.message)),
            "locations": [_location(finding.location, anchors)],
            "partialFingerprints": fingerprints,
        }
        if finding.chain:
            steps = [{"location": _step(step, anchors)} for step in finding.chain]
            node["codeFlows"] = [{"threadFlows": [{"locations": steps}]}]
        if finding.rounds:
            node["properties"] = {"rounds": finding.rounds}
        if finding.fix:
            node["fixes"] = [_fix(finding.fix, result.path, anchors)]
        yield node


def _fix(fix: Fix, path: str, anchors: Anchors) -> Node:
    replacements = [
        {
            "deletedRegion": {
                "startLine": edit.line,
                "startColumn": edit.column,
                "endLine": edit.end_line,
                "endColumn": edit.end_column,
            },
            "insertedContent": {"text": edit.text},
        }
        for edit in fix.edits
    ]
    change = {**_artifact(path, anchors), "replacements": replacements}
    return {"description": _message(fix.title), "artifactChanges": [change]}


def _step(step: Step, anchors: Anchors) -> Node:
    note = f"{step.kind}: {step.note}" if step.note else step.kind
    return {**_location(step.location, anchors), "message": _message(in_cell(step.location, note))}


def _location(at: Location, anchors: Anchors) -> Node:
    raw = anchors.in_file(at)
    region = {
        "startLine": raw.line,
        "startColumn": raw.column,
        "endLine": raw.line,
        "endColumn": raw.end_column,
    }
    node: Node = {"physicalLocation": {**_artifact(at.path, anchors), "region": region}}
    if at.cell is not None:
        node["properties"] = {"cell": at.cell, "line": at.line, "column": at.column}
    return node


def _artifact(path: str, anchors: Anchors) -> Node:
    found = anchors.path(path)
    uri = found.as_uri() if found.is_absolute() else quote(os.fsencode(found.as_posix()))
    return {"artifactLocation": {"uri": uri}}


def _message(text: str) -> Node:
    """In a SARIF message, braces make a placeholder and `[text](target)` makes a link."""
    text = visible(text).replace("{", "{{").replace("}", "}}")
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text}
