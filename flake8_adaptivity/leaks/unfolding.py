"""Whether a program is too large for the walk, which goes through a procedure at each call."""

from flake8_adaptivity.language.nodes import Block, Call, Procedure, walk
from flake8_adaptivity.lower.entries import Entry

MOST_CALLS = 4000


def is_too_large(entry: Entry) -> bool:
    """A call tree may double at each level, while its program grows by one procedure."""
    has_holdout = any(each.role != "train" for each in entry.holdouts)
    if entry.program is None or not entry.remarks.about or not has_holdout:
        return False
    return Call in map(type, entry.program.commands) and _calls(entry.program.body, {}) > MOST_CALLS


def _calls(block: Block, known: dict[Procedure, int]) -> int:
    called = [each.procedure for each in walk(block, into_procedures=False) if type(each) is Call]
    for procedure in called:
        if procedure not in known:
            known[procedure] = _calls(procedure.body, known)
    return sum(1 + known[procedure] for procedure in called)
