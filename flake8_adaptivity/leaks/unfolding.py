"""Whether a program needs the walk, and whether it is too large: each call is gone through."""

from flake8_adaptivity.language.nodes import Block, Call, Procedure, Program, walk
from flake8_adaptivity.lower.entries import Entry

MOST_CALLS = 4000


def program_to_walk(entry: Entry) -> Program | None:
    """None if it has no holdout, or does nothing to data."""
    has_holdout = any(each.role != "train" for each in entry.holdouts)
    return entry.program if has_holdout and entry.remarks.about else None


def is_too_large(entry: Entry) -> bool:
    """A call tree may double at each level, while its program grows by one procedure."""
    program = program_to_walk(entry)
    if program is None or Call not in map(type, program.commands):
        return False
    return _calls(program.body, {}) > MOST_CALLS


def _calls(block: Block, known: dict[Procedure, int]) -> int:
    called = [each.procedure for each in walk(block, into_procedures=False) if type(each) is Call]
    for procedure in called:
        if procedure not in known:
            known[procedure] = _calls(procedure.body, known)
    return sum(1 + known[procedure] for procedure in called)
