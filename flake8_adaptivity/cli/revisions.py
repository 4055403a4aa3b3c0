"""Show or store what `--diff` and `--fix` have made of the files."""

import sys
from collections.abc import Sequence

from flake8_adaptivity.cli.examine import Outcome
from flake8_adaptivity.cli.output import complain, emit, is_terminal, show, tell
from flake8_adaptivity.cli.writing import WriteError, rewrite_file
from flake8_adaptivity.plurals import counted
from flake8_adaptivity.report.diff import diff_lines
from flake8_adaptivity.results import Revision

Revisions = dict[str, Revision]


def revisions_of(outcomes: Sequence[Outcome]) -> Revisions:
    """Those that change something, by path."""
    found = {each.result.path: each.revision for each in outcomes if each.revision}
    for path, revision in found.items():
        for failure in revision.failures:
            tell(f"note: {path}: a rewrite was left out after an internal error: {failure}")
    return {path: revision for path, revision in found.items() if revision.applied}


def show_diffs(revisions: Revisions) -> None:
    diff = b"".join(line for each in revisions.items() for line in diff_lines(*each))
    if is_terminal(sys.stdout):
        from flake8_adaptivity.report.text import diff_text

        show(diff_text(diff.decode(errors="backslashreplace")))
    else:
        emit(diff)


def store(revisions: Revisions) -> Revisions:
    """Gives those that were written, and complains of the others."""
    stored = {}
    for path, revision in revisions.items():
        try:
            rewrite_file(path, revision.old, revision.new)
            stored[path] = revision
        except WriteError as error:
            complain(str(error))
    return stored


def tell_fixes(revisions: Revisions, verb: str) -> None:
    for path, revision in revisions.items():
        for code, title in revision.applied:
            tell(f"{verb} {code} in {path}: {title}.")
    if revisions:
        findings = counted(sum(each.mended for each in revisions.values()), "finding")
        tell(
            f"{verb} {findings} in {counted(len(revisions), 'file')}. "
            "Results will differ, so read the changes and run the code again."
        )
