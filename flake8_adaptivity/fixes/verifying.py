"""Judge a rewrite by the analysis of its result."""

from collections import Counter

from flake8_adaptivity.results import FileResult, Finding


def objection(finding: Finding, before: FileResult, after: FileResult) -> str | None:
    """Why the rewrite is no fix for the finding, if it is none."""
    if after.error:
        return after.error
    old, new = (Counter(each.code for each in result.findings) for result in (before, after))
    if new[finding.code] >= old[finding.code]:
        return "the finding stays"
    if added := new - old:
        return f"it brings {', '.join(added)}"
    return None
