"""Leave a step before the split, and fit it on the rows that the split will give to training."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.earlier import earlier
from flake8_adaptivity.fixes.leaks.editing import Edit, require, statement
from flake8_adaptivity.fixes.leaks.splits import Leak, splits_in
from flake8_adaptivity.fixes.leaks.steps import (
    Step,
    applied,
    by_group,
    changes_for_unseen_rows,
    is_transformer,
)
from flake8_adaptivity.fixes.script import Proposal, Unsafe

# For the arguments of the earlier split, on its first line.
_ROOM = 60


def fitted_in_place(leak: Leak) -> Iterator[Proposal]:
    """First for all the steps that flow into the split, then for the reported alone."""
    same = {leak.rows[each].rows for each in leak.split.arrays}
    able = [step for step in leak.steps if _can_stay(leak, step)]
    reported = [each for each in able if each in leak.reported]
    for steps in ([able, reported] if able != reported else [able]) if reported else ():
        with suppress(Unsafe):
            yield _Restriction(leak, same).of(steps)


def _can_stay(leak: Leak, step: Step) -> bool:
    """Whether the step learns from the very rows that are split, in their order."""
    reached = (leak.rows[each] for each in leak.split.arrays if step in leak.rows[each].steps)
    if any(each.rows != leak.rows[step.data[0]].rows for each in reached):
        return False
    if step.kind == "fit":  # What only names categories must go on seeing them all.
        return step in leak.reported or is_transformer(leak.block, nodes.owner(step.call))
    return step.kind in ("transform", "statistic", "groups")


class _Restriction:
    def __init__(self, leak: Leak, same: set[object]) -> None:
        self._leak, self._block, self._same = leak, leak.block, same
        self._edit = Edit(leak.block)
        self._positions = ""
        self._parts: dict[tuple[int, str], str] = {}

    def of(self, steps: list[Step]) -> Proposal:
        for step in steps:
            at = self._block.index(step.call)
            require(at <= self._leak.split.at)
            parts: nodes.Changes = {each: self._part(each, at) for each in step.data}
            self._edit.changes.update(changes_for_unseen_rows(self._block, step))
            self._edit.changes[step.call] = partial(_restricted, step, parts)
        what = "Take the statistics from" if steps[0].kind in ("statistic", "groups") else "Fit on"
        return self._edit.proposal(f"{what} the training rows alone")

    def _part(self, data: cst.BaseExpression, at: int) -> str:
        """The training rows of the data, with `{}` for the data's code."""
        value, split = self._leak.rows[data], self._leak.split
        require(value.rows in self._same)
        require(value.kind in ("frame", "array", "unknown"))
        rows = "{}.iloc[%s]" if value.kind == "frame" else "{}[%s]"
        if split.stop:
            stop = earlier(self._leak, split.stop, at, self._length(data, at))
            return rows % f":{nodes.code(stop.with_changes(lpar=[], rpar=[]))}"
        if value.kind in ("frame", "array"):
            self._positions = self._positions or self._known_positions(at)
            if not self._positions:
                whole = f"range({self._length(data, at)})"
                self._positions = self._split_early(whole, "train_rows", data, at)
            return rows % self._positions
        # Only the split itself can take rows from a container of unknown type.
        require(nodes.only_statement(self._block.lines[at]))
        require(all(map(nodes.method, nodes.calls_in(data))) and "fit" not in nodes.code(data))
        key = at, nodes.spelling(data)
        if key not in self._parts:
            wanted = f"{nodes.root(data) or 'data'}_fit"
            self._parts[key] = self._split_early(nodes.code(data), wanted, data, at)
        return self._parts[key]

    def _length(self, data: cst.BaseExpression, at: int) -> str:
        variables = self._leak.rows.before[at]
        for name in (nodes.root(data), *sorted(nodes.variables(data)), *variables):
            value = variables.get(name)
            if value and value.rows in self._same and value.kind in ("frame", "array", "unknown"):
                # A sparse matrix has no `len`.
                return f"{name}.shape[0]" if value.kind == "array" else f"len({name})"
        require(nodes.only_statement(self._block.lines[at]))
        is_array = self._leak.rows[data].kind == "array"
        return (
            f"{nodes.code(nodes.atom(data))}.shape[0]" if is_array else f"len({nodes.code(data)})"
        )

    def _options(self, length: str, at: int) -> list[str]:
        split = self._leak.split
        require(self._is_repeatable())
        return [
            f"{each.keyword.value}={nodes.code(earlier(self._leak, each.value, at, length))}"
            for each in split.options
            if each.keyword
        ]

    def _is_repeatable(self) -> bool:
        """A generator that is given as the seed would give other rows the second time."""
        call = cst.ensure_type(self._leak.split.call, cst.Call)
        seed = nodes.argument(call, "random_state")
        if nodes.literal(nodes.argument(call, "shuffle")) is False:
            return True
        value = seed and self._block.resolved(seed)
        if isinstance(value, cst.Name):
            value = self._block.default(value)
        return isinstance(nodes.literal(value), int)

    def _split_early(self, whole: str, wanted: str, data: cst.BaseExpression, at: int) -> str:
        split, edit = self._leak.split, self._edit
        function = cst.ensure_type(split.call, cst.Call).func
        arguments = ", ".join([whole, *self._options(self._length(data, at), at)])
        if len(arguments) > _ROOM:
            arguments = f"\n{self._block.script.module.default_indent}{arguments}\n"
        name = edit.name(wanted)
        require(not self._block.later_reads("_", at))
        edit.before[at].append(statement(f"{name}, _ = {nodes.code(function)}({arguments})"))
        edit.import_before(function, at, split.at)
        return name

    def _known_positions(self, at: int) -> str:
        """The variable in which an earlier fix has put the positions of the training rows."""
        for other in splits_in(self._block, 0, at):
            match other.arrays, other.train:
                case [cst.Call(func=cst.Name("range"), args=[size])], [cst.Name(value=name)]:
                    counted = [self._leak.rows[each].rows for each in nodes.walk(size)]
                    if self._same.isdisjoint(counted) or name in self._block.writes(
                        other.at + 1, at
                    ):
                        continue
                    given = [
                        f"{each.keyword.value}={nodes.code(each.value)}"
                        for each in other.options
                        if each.keyword
                    ]
                    if given == self._options(nodes.code(size.value), other.at):
                        return name
        return ""


def _restricted(step: Step, parts: nodes.Changes, call: cst.Call) -> cst.BaseExpression:
    """`call` is the step's with the steps inside it changed, so its data is found by position."""
    if grouping := by_group(step.call):
        table, key, column = map(nodes.code, grouping[:3])
        part, centre = parts[grouping.table].replace("{}", table, 1), grouping.centre
        # A group with no training row gets the centre of them all.
        learned = f"{table}[{key}].map({part}.groupby({key})[{column}].{centre}()).astype(float)"
        return cst.parse_expression(f"{learned}.fillna({part}[{column}].{centre}())")
    if step.kind == "statistic" and step.data[0] not in nodes.positional(step.call):
        old, new = nodes.owner(step.call), nodes.owner(call)
        while old is not step.data[0]:
            old, new = (nodes.owner(cst.ensure_type(each, cst.Call)) for each in (old, new))
        data = {old: new}
    else:
        data = {old.value: new.value for old, new in zip(step.call.args, call.args, strict=True)}
    spelled = {
        data[each]: parts[each].replace("{}", nodes.code(nodes.atom(data[each])), 1)
        for each in step.data
    }
    fitted = nodes.changed(
        call, {each: cst.parse_expression(text) for each, text in spelled.items()}
    )
    if step.kind != "transform":
        return fitted
    fitted = fitted.with_changes(func=fitted.func.with_changes(attr=cst.Name("fit")))
    return applied(step, fitted, data[step.data[0]])
