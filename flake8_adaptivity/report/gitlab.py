"""Findings as GitLab's Code Quality report."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from hashlib import sha256

from flake8_adaptivity.filtering.fingerprints import fingerprint
from flake8_adaptivity.report.anchors import Anchors, in_cell
from flake8_adaptivity.report.escaping import visible
from flake8_adaptivity.report.wording import UNCHECKED
from flake8_adaptivity.results import FileResult

Issue = dict[str, object]


def code_quality(results: Sequence[FileResult]) -> str:
    anchors = Anchors()
    issues = [issue for result in results for issue in _issues(result, anchors)]
    return json.dumps(issues, indent=2) + "\n"


def _issues(result: FileResult, anchors: Anchors) -> Iterator[Issue]:
    path = anchors.path(result.path).as_posix()
    seen: Counter[str] = Counter()

    def issue(code: str, message: str, line: int, mark: str) -> Issue:
        # GitLab shows one issue for each fingerprint, and takes one that changes for a new issue.
        seen[mark] += 1
        return {
            "check_name": code,
            "description": visible(f"{code} {message}"),
            "fingerprint": sha256(json.dumps([path, mark, seen[mark]]).encode()).hexdigest(),
            "severity": _severity(code),
            "location": {"path": visible(path), "lines": {"begin": line}},
        }

    if result.error:
        yield issue(UNCHECKED, result.error, 1, UNCHECKED)
    for finding in result.findings:
        message = in_cell(finding.location, finding.message)
        line = anchors.in_file(finding.location).line
        yield issue(finding.code, message, line, fingerprint(finding))


def _severity(code: str) -> str:
    if code == UNCHECKED:
        return "critical"
    return "minor" if code.startswith("ADA9") else "major"
