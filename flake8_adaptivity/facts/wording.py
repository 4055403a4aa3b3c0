"""Bounds in words. Messages hold no line numbers and no formulas, so those are described."""

import re
from collections.abc import Collection

from flake8_adaptivity.advice.trust import excess
from flake8_adaptivity.analysis.measuring import Measure
from flake8_adaptivity.bounds.parsing import is_unknown
from flake8_adaptivity.bounds.polynomial import Bound
from flake8_adaptivity.bounds.printing import show
from flake8_adaptivity.effort import TooMuchWork
from flake8_adaptivity.facts.uses import Facts, Use
from flake8_adaptivity.language.nodes import Query

_LONGEST_BOUND = 120
_MOST_OPERATORS = 3
_OPERATOR = re.compile(r" [+-] |\*+|/")
_FUNCTION = re.compile(r"(?<![\w.])(min|max|floor|ceil|log2)\(")


def is_unbounded(bound: Bound) -> bool:
    return any(map(is_unknown, bound.names))


def is_formula(bound: Bound) -> bool:
    """Whether it is too intricate for a message, unlike `2*k + 1`."""
    text = show(bound)
    is_long = len(text) > _LONGEST_BOUND or len(_OPERATOR.findall(text)) > _MOST_OPERATORS
    return is_long or bool(_FUNCTION.search(text))


def amount(bound: Bound, noun: str, facts: Facts, measure: Measure) -> str:
    """Such as "up to args.epochs rounds (40 by default)"."""
    if is_unbounded(bound):
        if "answer_max" in bound.names:
            return f"{noun} without a bound, as an answer sets the length of a loop"
        loops = [each for each in measure.loops.values() if each[1].names & bound.names]
        unknown = [loop for loop, turns in loops if is_unbounded(turns)]
        return f"{noun} without a bound{_culprit(unknown[0].description) if unknown else ''}"
    value = facts.value_of(bound)
    assumed = not bound.names.isdisjoint(dict(facts.settings.assume))
    source = "as assumed" if assumed else "by default"
    if not is_formula(bound):
        stated = "" if value is None or bound.number is not None else f" ({value} {source})"
        return f"up to {show(bound)} {noun}{stated}"
    if value is not None:
        return f"up to {value} {noun} {source}"
    names = sorted(bound.names)
    *others, last = names if len(names) <= 3 else [*names[:3], "more"]
    return f"a number of {noun} that depends on {', '.join(others)}{' and ' * bool(others)}{last}"


def consequence(use: Use, queries: Collection[Query] = ()) -> str:
    """The end of a sentence that gives the margin, or nothing where there is none.

    One finding speaks for all the holdouts that are asked alike, so it takes the smallest.
    Where the holdout has no size, the rows that the finding's own `queries` score count.
    """
    sized = [each for each in use.facts.uses if each.untouched.margin]
    alike = [
        each
        for each in sized
        if each is use or (each.holdout.role == use.holdout.role and each.pattern == use.pattern)
    ]
    own = use.untouched._replace(
        rows=min((use.holdout.query_rows.get(each, 0) for each in queries), default=0) or None,
        positives=None,
    )
    if use.holdout.is_leaked or (not alike and not own.margin):
        return ""
    try:
        smallest = max(alike, key=lambda each: each.untouched.margin or 0, default=None)
        clause = excess(smallest.reuse if smallest else own._replace(bits=use.bits))
    except TooMuchWork:  # The finding stands without a number.
        return ""
    return clause and f", so {clause}"


def _culprit(loop: str) -> str:
    if loop.startswith(("the loop over ", "the loop inside ", "the for loop")):
        return f", as the length of {loop} is not known"
    return f", as nothing limits {loop}"


def quote(name: str) -> str:
    return name if "'" in name else f"'{name}'"


def quoted(use: Use) -> str:
    return quote(use.name) if use.name else f"the {use.title}"


def named(use: Use) -> str:
    name, holdout = quoted(use), use.holdout
    return f"{name} (only its name suggests {holdout.role} data)" if holdout.by_name else name
