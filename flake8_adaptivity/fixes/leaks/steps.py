"""The calls that learn from rows: a fit, a resampling, or a statistic of columns."""

import re
from typing import Literal, NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.leaks.block import Block
from flake8_adaptivity.fixes.leaks.editing import require
from flake8_adaptivity.fixes.leaks.libraries import calls, entry, members, table
from flake8_adaptivity.fixes.script import Script
from flake8_adaptivity.results import Location


class Step(NamedTuple):
    """`data` has the expressions whose rows are learned from, features first.

    A "fit" gives no rows, and a "transform" fits and gives the same rows. A "function" does that
    with no object, as `scale` does. "groups" gives each row the centre of its group.
    """

    kind: Literal["fit", "transform", "function", "resample", "statistic", "groups"]
    call: cst.Call
    data: tuple[cst.BaseExpression, ...]


class Grouping(NamedTuple):
    """`table.groupby(key)[column].transform(centre)`."""

    table: cst.Name
    key: cst.SimpleString
    column: cst.SimpleString
    centre: str


def by_group(call: cst.Call) -> Grouping | None:
    selected = nodes.owner(call) if nodes.method(call) == "transform" else None
    if not isinstance(selected, cst.Subscript) or len(call.args) != 1:
        return None
    match selected.value, selected.slice[0].slice, nodes.literal(call.args[0].value):
        case (
            cst.Call(
                func=cst.Attribute(value=cst.Name() as table, attr=cst.Name("groupby")),
                args=[cst.Arg(value=cst.SimpleString() as key)],
            ),
            cst.Index(value=cst.SimpleString() as column),
            "mean" | "median" as centre,
        ):
            return Grouping(table, key, column, centre)
    return None


def step_of(block: Block, call: cst.Call) -> Step | None:
    script, name, given = block.script, nodes.method(call), nodes.positional(call)
    if any(each.star for each in call.args):
        return None
    if calls(script, call, "statistic"):
        is_whole = len(call.args) == 1 or not script.qualified_names(call) & _BUILT_IN
        is_down = given and is_whole and _is_down(nodes.argument(call, "axis", 1))
        return Step("statistic", call, (given[0],)) if is_down else None
    if entry(script, call, "classes"):
        return Step("function", call, (given[0],)) if len(call.args) == len(given) == 1 else None
    if name in members("statistic") and not calls(script, call, "harmless"):
        column = nodes.owner(call)
        while isinstance(column, cst.Call) and nodes.method(column) in members("tally"):
            column = nodes.owner(column)
        axis = nodes.argument(call, "axis", 1 if name in ("quantile", "corr") else 0)
        return Step("statistic", call, (column,)) if _is_down(axis) else None
    if grouping := by_group(call):
        return Step("groups", call, (grouping.table,))
    features = nodes.argument(call, "X", 0) or nodes.argument(call, "x")
    if features is None:
        return None
    labels = nodes.argument(call, "y", 1)
    data = (features,) if labels is None or nodes.literal(labels) is None else (features, labels)
    if name in members("fit"):
        has_more = any(nodes.argument(call, each) for each in members("per_row_options"))
        return None if has_more or len(given) > 2 else Step("fit", call, data)
    if len(data) < len(call.args):
        return None
    if name in members("resample"):
        return Step("resample", call, data)
    if name in table("applies") and is_transformer(block, nodes.owner(call)):
        return Step("transform", call, data)
    return None


_BUILT_IN = {"builtins.min", "builtins.max"}


def _is_down(axis: cst.BaseExpression | None) -> bool:
    return axis is None or nodes.literal(axis) in (0, None, "index")


def steps_in(block: Block, node: cst.CSTNode) -> list[Step]:
    found = (step_of(block, each) for each in block.parts(node) if isinstance(each, cst.Call))
    return [each for each in found if each]


def statement_at(script: Script, location: Location) -> cst.SimpleStatementLine | None:
    node = script.node_at(location)
    holders = (node, *script.ancestors(node)) if node else ()
    line = next((each for each in holders if isinstance(each, cst.BaseStatement)), None)
    return line if isinstance(line, cst.SimpleStatementLine) else None


def constructor(block: Block, owner: cst.BaseExpression) -> cst.Call | None:
    """The call that made the object."""
    seen = set()
    while owner not in seen:
        seen.add(owner)
        owner = block.resolved(owner)
        if isinstance(owner, cst.Call):
            if nodes.method(owner) not in ("fit", "set_output", "set_params"):
                return owner
            owner = nodes.owner(owner)
    return None


def is_transformer(block: Block, owner: cst.BaseExpression) -> bool:
    """Whether the object can be fitted on some rows and then applied to all."""
    made = constructor(block, owner)
    if not made or not calls(block.script, made, "transformer"):
        return False
    return not any(calls(block.script, each, "inseparable") for each in _parts(block, made))


def changes_for_unseen_rows(block: Block, step: Step) -> nodes.Changes:
    """The changes after which the step's result serves for rows that it did not learn from.

    Raises Unsafe if it cannot be made to, or if its data cannot be read a second time.
    """
    for data in map(block.resolved, step.data):
        require(
            not isinstance(data, cst.GeneratorExp) and not calls(block.script, data, "iterator")
        )
    require(
        not any(nodes.method(call) == "pop" for each in step.data for call in nodes.calls_in(each))
    )
    require(not _needs_all_rows(block, step))
    made = constructor(block, nodes.owner(step.call)) if step.kind in ("fit", "transform") else None
    changes: nodes.Changes = {}
    for call in _parts(block, made) if made else ():
        options = entry(block.script, call, "unseen")
        if options and not any(nodes.argument(call, name) for name in (*options, "categories")):
            new = call
            for name, value in options.items():
                new = nodes.with_keyword(new, name, value)
            changes[call] = new
    return changes


def _needs_all_rows(block: Block, step: Step) -> bool:
    script = block.script
    if step.kind == "statistic":
        # An extreme may be there to keep each value within bins, or fit for a logarithm.
        name = nodes.method(step.call) or nodes.root(step.call)
        around = (each for each in script.ancestors(step.call) if isinstance(each, cst.Call))
        return name.endswith(("min", "max")) and any(
            calls(script, each, "row_by_row", "relabel") for each in around
        )
    per_row = members("per_row")
    attributes = (each for each in script.parents if isinstance(each, cst.Attribute))
    owners = {nodes.root(each) for each in attributes if each.attr.value in per_row}
    at = block.index(step.call)
    return bool(owners & (block.writes(at, at + 1) | {nodes.root(step.call)}))


def _parts(block: Block, made: cst.Call) -> list[cst.Call]:
    """The call, and those that make the steps of a pipeline."""
    found: list[cst.CSTNode] = [made]
    for node in found:
        inner = (each for each in nodes.walk(node) if isinstance(each, cst.Name))
        values = filter(None, map(block.definition, inner))
        found += [
            each for each in dict.fromkeys(values) if each not in found and _may_hold(block, each)
        ]
    return [call for node in found for call in nodes.calls_in(node)]


def _may_hold(block: Block, node: cst.CSTNode) -> bool:
    return isinstance(node, cst.List | cst.Tuple) or calls(
        block.script, node, "gives_arrays", "inseparable"
    )


def is_kept_by(step: Step, line: cst.CSTNode) -> bool:
    """Whether the statement only fills gaps and the step takes a centre, which still serves."""
    is_centre = (nodes.method(step.call) or nodes.root(step.call)) in members("centre")
    value = getattr(nodes.only_statement(line), "value", None)
    return is_centre and nodes.method(value) in members("fill")


def applied(
    step: Step, owner: cst.BaseExpression, features: cst.BaseExpression
) -> cst.BaseExpression:
    """The step's result with `owner` already fitted, and nothing learned."""
    if step.kind == "fit":
        return owner
    name = table("applies").get(nodes.method(step.call), "transform")
    return cst.Call(cst.Attribute(owner, cst.Name(name)), [cst.Arg(features)])


def name_for(step: Step, made: cst.Call | None = None) -> str:
    """A name for what the step learns: `age_median`, or `scaler` for an object that is `made`."""
    if made:
        words = re.findall(
            r"[A-Z]+(?![a-z])|[A-Za-z][a-z]+", nodes.method(made) or nodes.root(made)
        )
        is_role = words and words[-1].lower().endswith(("er", "pipeline"))
        return "_".join(words[-1:] if is_role else words).lower() or "transformer"
    column = re.search(r"""\[['"]([A-Za-z][\w ]*)['"]\]$""", nodes.code(step.data[0]), re.ASCII)
    prefix = column[1].strip().lower().replace(" ", "_") if column else "train"
    return f"{prefix}_{nodes.method(step.call) or nodes.root(step.call)}"
