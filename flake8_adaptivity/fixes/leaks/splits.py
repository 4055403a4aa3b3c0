"""The statement that divides rows into a training side and a test side."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.block import Block
from flake8_adaptivity.fixes.leaks.libraries import calls
from flake8_adaptivity.fixes.leaks.rows import Rows
from flake8_adaptivity.fixes.leaks.steps import Step, steps_in
from flake8_adaptivity.fixes.script import Script

_POSITION = re.compile(r"^-?\d+$|\b(?:int|len|round|ceil|floor)\(|\.shape\[")


class Split(NamedTuple):
    """A library's split of the `arrays`, or their first rows up to `stop`, which have no `test`.

    There are no sides either if the result is not unpacked on the spot.
    """

    at: int
    arrays: list[cst.BaseExpression]
    train: list[cst.BaseExpression]
    test: list[cst.BaseExpression]
    call: cst.Call | None = None
    stop: cst.BaseExpression | None = None

    @property
    def options(self) -> list[cst.Arg]:
        return [each for each in self.call.args if each.keyword] if self.call else []

    @property
    def variables(self) -> set[str]:
        """Those that it binds."""
        return {nodes.root(each) for each in (*self.train, *self.test)}


class Leak(NamedTuple):
    """Steps that come before a split, and flow into it. The `reported` are among the `steps`."""

    block: Block
    rows: Rows
    split: Split
    steps: list[Step]
    reported: list[Step]


def split_at(block: Block, at: int) -> Split | None:
    small = nodes.only_statement(block.lines[at])
    returned = [(small.value, small.value)] if isinstance(small, cst.Return) and small.value else []
    for target, value in returned or nodes.assignments(block.lines[at]):
        if isinstance(value, cst.Call) and calls(block.script, value, "split"):
            arrays, sides = nodes.positional(value), nodes.elements(target)
            sides = sides if len(sides) == 2 * len(arrays) else []
            if not any(each.star for each in value.args):
                return Split(at, arrays, sides[::2], sides[1::2], value)
        elif isinstance(value, cst.Subscript) and (stop := _stop(value)):
            whole = value.value
            if isinstance(whole, cst.Attribute) and whole.attr.value == "iloc":
                whole = whole.value
            if nodes.root(whole) != nodes.root(target) and _is_cut_at(block, stop):
                return Split(at, [whole], [target], [], stop=stop)
    return None


def _stop(node: cst.Subscript) -> cst.BaseExpression | None:
    first = node.slice[0].slice
    is_label = isinstance(node.value, cst.Attribute) and node.value.attr.value == "loc"
    if isinstance(first, cst.Slice) and not first.step and not is_label:
        return first.upper if first.lower is None or nodes.literal(first.lower) == 0 else None
    return None


def _is_cut_at(block: Block, stop: cst.BaseExpression) -> bool:
    """Whether this is a position and no label, and another slice starts about there."""
    if not _POSITION.search(nodes.code(block.resolved(stop))):
        return False
    slices = (each for each in block.script.parents if isinstance(each, cst.Slice))
    starts = [each.lower for each in slices if each.lower]
    # Windows of a series start a little earlier.
    starts += [each.left for each in starts if isinstance(each, cst.BinaryOperation)]
    return nodes.spelling(stop) in map(nodes.spelling, starts)


def splits_in(block: Block, start: int, end: int) -> list[Split]:
    return [split for at in range(start, end) if (split := split_at(block, at))]


def trains_on_test_rows(block: Block, split: Split, holdout: cst.CSTNode | None) -> bool:
    """Whether the statement that makes the test set takes it from the split's training side."""
    if holdout is None or block.node not in block.script.ancestors(holdout):
        return split.stop is not None  # Re-analysis tells which side is which only for a library's.
    last, derived = block.index(holdout), {nodes.root(each) for each in split.train}
    for at in range(split.at + 1, last):
        if derived & block.mentions(at, at + 1):
            derived |= block.writes(at, at + 1)
    values = [value for _, value in nodes.assignments(block.lines[last])]
    # Not the variables in a slice's ends, as in `both[len(train) :]`.
    sources = {nodes.root(each) for value in values for each in _sources(value)}
    return last > split.at and bool(derived & (sources or block.mentions(last, last + 1)))


def _sources(value: cst.CSTNode) -> list[cst.CSTNode]:
    return [value, *nodes.positional(value)] if isinstance(value, cst.Call) else [value]


def leaks_from(script: Script, line: cst.SimpleStatementLine) -> Iterator[Leak]:
    """For each later split that the statement's steps, or those that it uses, flow into."""
    for block in Block.around(script, line):
        splits = splits_in(block, block.index(line), len(block.lines))
        if not splits:
            continue
        rows = Rows(block, splits[-1].at + 1)
        own = set(steps_in(block, line))
        own = own or {step for each in block.parts(line) for step in rows[each].steps}
        for split in splits:
            found = {step for each in split.arrays for step in rows[each].steps}
            steps = sorted(found, key=lambda step: _start(script, step))
            if reported := [each for each in steps if each in own]:
                yield Leak(block, rows, split, steps, reported)


def _start(script: Script, step: Step) -> tuple[int, int]:
    position = script.positions[step.call].end
    return position.line, position.column
