"""The cells and lines of notebooks that are left out because they are not Python or are not run."""

from collections import Counter
from collections.abc import Sequence

from flake8_adaptivity.plurals import counted
from flake8_adaptivity.results import FileResult


def omissions(results: Sequence[FileResult]) -> str:
    """A sentence that counts them by kind. Empty if there are none."""
    kinds = Counter(kind for result in results for _, kind in result.omitted)
    listed = ", ".join(counted(count, kind) for kind, count in kinds.most_common())
    return f"Not analysed: {listed}." if listed else ""
