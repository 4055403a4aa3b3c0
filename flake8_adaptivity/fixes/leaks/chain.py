"""The statements from a step to the split, if each can be repeated for either side."""

from dataclasses import dataclass

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.editing import require
from flake8_adaptivity.fixes.leaks.libraries import calls, members
from flake8_adaptivity.fixes.leaks.splits import Leak
from flake8_adaptivity.fixes.leaks.steps import Step, is_transformer, steps_in


@dataclass(eq=False)
class Array:
    """Data on its way to the split: first the `source`, and now spelled `current`."""

    source: cst.BaseExpression
    current: str
    is_changed: bool = False


# The expressions that stand for an array.
Uses = dict[cst.CSTNode, Array]


class Chain:
    """Raises Unsafe if the results are needed for anything but the split, or to be shown.

    By index, `links` has the statements that compute, and `shown` those that only display.
    """

    def __init__(self, leak: Leak, start: int) -> None:
        self.leak, self.start = leak, start
        self._block, self._script, self._split = leak.block, leak.block.script, leak.split
        self.links: dict[int, Uses] = {}
        self.shown: dict[int, Uses] = {}
        self.arrays: list[Array] = []
        self.resamples = self._renames_columns = False
        self._data_rows: set[object] = set()
        self._data_names: set[str] = set()
        self._written: set[str] = set()

        with_steps = {self._block.index(each.call) for each in leak.steps}
        read: set[str] = set()
        for at in range(start, self._split.at):
            mentioned = self._block.mentions(at, at + 1)
            small = nodes.only_statement(self._block.lines[at])
            if at in with_steps or mentioned & self._written:
                self._follow(at)
                read |= mentioned
            elif not isinstance(small, cst.Import | cst.ImportFrom):
                require(not self._block.writes(at, at + 1) & read)
        self._check_split()

    def steps(self, at: int) -> list[Step]:
        steps = steps_in(self._block, self._block.lines[at])
        return [each for each in steps if self.leak.rows[each.data[0]].kind != "plain"]

    def uses(self, node: cst.CSTNode) -> Uses:
        return nodes.occurrences(node, {each.current: each for each in self.arrays})

    def sides(self, array: Array) -> tuple[cst.BaseExpression, cst.BaseExpression]:
        at = [nodes.spelling(each) for each in self._split.arrays].index(array.current)
        return self._split.train[at], self._split.test[at]

    def gives_rows(self, value: cst.CSTNode) -> bool:
        return self.leak.rows[value].rows in self._data_rows

    def _follow(self, at: int) -> None:
        line, written = self._block.lines[at], self._block.writes(at, at + 1)
        small, pairs = nodes.only_statement(line), nodes.assignments(line)
        if isinstance(small, cst.Expr) and not written:
            self.shown[at] = self.uses(line)
            require(not nodes.variables_besides(line, self.shown[at]) & self._data_names)
            return
        require(isinstance(small, cst.Expr) or len(pairs) == 1)
        target, value = pairs[0] if pairs else (None, cst.ensure_type(small, cst.Expr).value)
        steps = self.steps(at)
        for data in (each for step in reversed(steps) for each in step.data):
            if not self.uses(data):
                self._add(data, target)
        uses = self.links[at] = self.uses(value)
        self._check_repeatable(value, uses, steps)
        self._written |= written
        if any(each.kind == "resample" for each in steps):
            names = nodes.elements(target) if target else []
            require([each.call for each in steps] == [value] and len(names) == len(steps[0].data))
            self.resamples = True
            for name, data in zip(names, steps[0].data, strict=True):
                require(data in uses)
                self._store(at, name, uses[data], value)
        elif self.gives_rows(value):
            labels = {each for step in steps for each in step.data[1:]}
            arrays = {array for each, array in uses.items() if each not in labels}
            require(len(arrays) == 1)
            self._store(at, target, arrays.pop(), value)
        else:  # It is learned from the training side. The number of rows, say, would not be.
            require(isinstance(target, cst.Name | None) and (steps or not uses))
            require(self.leak.rows[value].kind == "plain")

    def _add(self, data: cst.BaseExpression, target: cst.BaseExpression | None) -> None:
        """The array is the whole variable where only some of its columns are changed."""
        require(not nodes.variables(data) & self._written)
        name, rows = nodes.root(data), self.leak.rows
        is_part = isinstance(target, cst.Subscript | cst.Attribute) and nodes.root(target) == name
        if is_part or name in map(nodes.spelling, self._split.arrays):
            whole = next(each for each in nodes.walk(data) if isinstance(each, cst.Name))
            require(rows[whole].rows == rows[data].rows)
            data = whole
        self.arrays.append(Array(data, nodes.spelling(data)))
        self._data_rows.add(rows[data].rows)

    def _store(
        self, at: int, target: cst.BaseExpression | None, array: Array, value: cst.BaseExpression
    ) -> None:
        if isinstance(target, cst.Name):
            require(all(each is array or each.current != target.value for each in self.arrays))
            array.current = target.value
            self.links[at][target] = array
        else:
            require(nodes.root(target or value) == array.current)
            require(target or (isinstance(value, cst.Call) and nodes.is_in_place(value)))
            if not array.is_changed:  # Its other names would no longer see the change.
                made = self._block.definition(cst.ensure_type(array.source, cst.Name))
                require(made and not isinstance(made, cst.Name))
            if target:
                self.links[at].update(self.uses(target))
                self._check_repeatable(target, self.links[at], [])
        array.is_changed = True
        self._data_names.add(array.current)
        self._data_rows.add(self.leak.rows[value].rows)

    def _check_repeatable(self, node: cst.CSTNode, uses: Uses, steps: list[Step]) -> None:
        """It must mean for one side what it did for the whole, and read no other rows."""
        inside = {part for each in uses for part in nodes.walk(each)}
        for each in (each for each in nodes.walk(node) if each not in inside):
            if isinstance(each, cst.Name):
                self._check_variable(each)
            elif inside.isdisjoint(nodes.walk(each)):
                continue
            elif isinstance(each, cst.Call):
                self._check_call(each, next((step for step in steps if step.call is each), None))
            elif isinstance(each, cst.Subscript):
                require(self.leak.rows[each].kind == "plain" or self.gives_rows(each))
            else:
                require(not isinstance(each, cst.Lambda | cst.BaseComp | cst.IfExp))

    def _check_variable(self, name: cst.Name) -> None:
        if self._is_for_columns(name):
            require(name.value not in self._data_names or self._keeps_columns(name.value))
        elif not self._is_for_index(name):
            require(name.value not in self._data_names and not self.gives_rows(name))
            require(self.leak.rows[name].kind not in ("frame", "array"))

    def _check_call(self, call: cst.Call, step: Step | None) -> None:
        name = nodes.method(call)
        if name == "transform" or (step and step.kind == "fit"):
            require(is_transformer(self._block, nodes.owner(call)))
        elif calls(self._script, call, "to_frame"):
            columns = nodes.argument(call, "columns")
            self._renames_columns |= not columns or not nodes.code(columns).endswith(".columns")
        elif step:
            require(step.kind != "groups")
        elif name not in members("tally") and not calls(
            self._script, call, "row_by_row", "to_array"
        ):
            require(name in members("row_by_row", "to_array"))
            require(self.leak.rows[call].kind == "plain" or self.gives_rows(call))
            # Filling from a neighbour, and naming categories, depend on which rows there are.
            require(not nodes.argument(call, "method") and "category" not in nodes.code(call))

    def _is_for_columns(self, name: cst.Name) -> bool:
        parent = self._script.parents[name]
        return isinstance(parent, cst.Attribute) and parent.attr.value == "columns"

    def _is_for_index(self, name: cst.Name) -> bool:
        """Whether it gives a new frame its index, for which the side's own will stand."""
        around = (each for each in self._script.ancestors(name) if isinstance(each, cst.Call))
        call = next(around, None)
        index = call and calls(self._script, call, "to_frame") and nodes.argument(call, "index")
        return index is self._script.parents[name] and self.gives_rows(name)

    def _keeps_columns(self, name: str) -> bool:
        """Whether the variable has the same columns without the chain."""
        sources = (each.source for each in self.arrays)
        frames = (each for each in sources if self.leak.rows[each].kind == "frame")
        return name in map(nodes.spelling, frames) and not self._renames_columns

    def _check_split(self) -> None:
        block, split = self._block, self._split
        call = cst.ensure_type(split.call, cst.Call)
        given = [nodes.spelling(each) for each in split.arrays]
        require(all(given.count(each.current) == 1 for each in self.arrays))
        require(not nodes.variables_besides(call, self.uses(call)) & self._written)
        changed = [each for each in self.arrays if each.is_changed]
        require(all(nodes.code(side) != "_" for each in changed for side in self.sides(each)))
        if self.resamples:  # A further array would not match the rows from before resampling.
            require(len(self.arrays) == len(given))
        else:
            require(
                all(a not in changed for each in split.options for a in self.uses(each).values())
            )
        for name in self._data_names - split.variables:
            for each in block.later_reads(name, split.at + 1):
                require(self._is_for_columns(each) and self._keeps_columns(name))
        for at, uses in self.links.items():
            require(not nodes.variables_besides(block.lines[at], uses) & split.variables)
