"""A validation loader for Lightning, in the place of the test loader that it is given."""

from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import carving
from flake8_adaptivity.fixes.loaders import libraries as torch_names
from flake8_adaptivity.fixes.loaders.loader import Loader, arguments
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import libraries, origins
from flake8_adaptivity.fixes.trainers.classes import Members, is_own
from flake8_adaptivity.fixes.trainers.runs import Runs
from flake8_adaptivity.holdouts import names


class Loaders(NamedTuple):
    """The expressions for the two loaders, and the class whose methods give them, if any.

    `user` is the statement that first needs them.
    """

    train: cst.BaseExpression
    test: cst.BaseExpression
    owner: Members
    user: Node


def use_existing(runs: Runs, given: Loaders, edits: Edits) -> str:
    """Returns the code for the validation loader, as `carve` does."""
    flow = runs.flow
    trained = _dataset(flow, given.train) or given.train
    if is_own(trained):
        return _like(flow, given.test, _other_side(flow, given.owner, trained))
    train = origins.origin_of(flow, trained)
    for each in flow.bindings:
        is_named = names.role_in(each.name) == "validation" and each.kind == "assignment"
        if is_named and flow.live(each.name, flow.step_of(given.test)) == {each}:
            rows = _dataset(flow, each.value) if each.place is None else None
            found = origins.origin_of(flow, rows or each.value or each.node, each.place)
            if origins.are_apart(runs.rows, found, train):
                if rows or torch_names.says(each.name, "loader"):
                    return each.name
                if torch_names.calls(found.root, "split") and _are_sets(flow, found.root):
                    return _like(flow, given.test, each.name)
    raise Unsafe("there is no validation set")


def _other_side(flow: Flow, owner: Members, trained: Node) -> str:
    """The attribute that takes validation rows from the split that the training rows come from."""
    split = flow.step_of(_store(flow, owner, trained))
    assert isinstance(split, cst.Assign)
    for each in owner.stores() if torch_names.calls(split.value, "split") else ():
        if flow.step_of(each) is split and names.role_in(each.attr.value) == "validation":
            return flow.script.code(_store(flow, owner, each))
    raise Unsafe("there is no validation set")


def _are_sets(flow: Flow, split: Node) -> bool:
    return any(name.startswith("torch.") for name in flow.script.qualified_names(split))


def _dataset(flow: Flow, loader: Node | None) -> cst.BaseExpression | None:
    call = origins.value_of(flow, loader)
    is_loader = isinstance(call, cst.Call) and torch_names.calls(call, "loader")
    return arguments(call).get("dataset") if is_loader and isinstance(call, cst.Call) else None


def _like(flow: Flow, loader: Node, dataset: str) -> str:
    """The code of a loader, for another data set."""
    call, rows = origins.value_of(flow, loader), _dataset(flow, loader)
    if not isinstance(call, cst.Call) or rows is None or _picks_rows(call):
        raise Unsafe("it is not known how the test loader is made")
    for each in (e for e in arguments(call).values() if e is not rows):
        origins.check_holds(flow, each, flow.step_of(loader))
    changed = call.deep_replace(rows, cst.parse_expression(dataset))
    return flow.script.code(changed)


def _picks_rows(loader: cst.Call) -> bool:
    picking = ("*", "**", *torch_names.listed("keywords", "picks_rows"))
    return not arguments(loader).keys().isdisjoint(picking)


def _store(flow: Flow, owner: Members, node: Node) -> cst.Attribute:
    found = [each for each in owner.stores() if each.deep_equals(node)]
    if len(found) != 1:
        raise Unsafe(f"it is not known what {flow.script.code(node)} holds")
    return found[0]


def carve(runs: Runs, given: Loaders, edits: Edits) -> str:
    flow = runs.flow
    if isinstance(given.train, cst.Name) and isinstance(given.test, cst.Name):
        train, test = (Loader(flow, e.value, flow.sources(e)) for e in (given.train, given.test))
        if not train.bindings or not test.bindings:
            raise Unsafe("the loaders come from elsewhere")
        return carving.carve(train, test, edits, given.user).loader
    loader = origins.value_of(flow, given.train)
    trained, tested = _dataset(flow, loader), _dataset(flow, given.test)
    if not isinstance(loader, cst.Call) or not trained or not tested or _picks_rows(loader):
        raise Unsafe("it is not known which rows the loaders serve")
    (at, made), (_, other) = (_assignment(flow, given.owner, each) for each in (trained, tested))
    whole = flow.script.code(trained)
    parts = carving.split_dataset(flow, edits, whole, at)
    prefix = "self." if is_own(trained) else ""
    rest, held_out = prefix + parts.training, prefix + parts.validation
    edits.after(at, f"{rest}, {held_out} = {parts.code.partition(' = ')[2]}")
    if plain := _without_augmentation(runs, made, other, at):
        edits.after(at, f"{held_out}.dataset = {plain}")
    edits.change(flow.parents[trained], value=cst.parse_expression(rest))
    return _like(flow, given.test, held_out)


def _assignment(flow: Flow, owner: Members, dataset: Node) -> tuple[cst.BaseStatement, cst.Call]:
    """The line that gives a data set its name, and the call that makes it."""
    steps = [each.step for each in flow.sources(dataset)] if isinstance(dataset, cst.Name) else []
    steps += [flow.step_of(_store(flow, owner, dataset))] if is_own(dataset) else []
    value = steps[0].value if len(steps) == 1 and isinstance(steps[0], cst.Assign) else None
    if not isinstance(call := origins.value_of(flow, value), cst.Call):
        raise Unsafe("it is not known how a data set is made")
    return flow.statements_around(steps[0])[0], call


def _without_augmentation(runs: Runs, train: cst.Call, test: cst.Call, at: Node) -> str | None:
    """The training set as it is with the test set's transforms, if those are others."""
    flow = runs.flow
    if train is test:
        return None
    is_listed = libraries.is_a(flow, train, "torchvision")
    if not train.func.deep_equals(test.func) or not (
        is_listed or libraries.is_a(flow, train, "indexed")
    ):
        raise Unsafe("the kind of the training set is not known")
    if libraries.is_a(flow, train, "stream") or libraries.is_a(flow, train, "merged"):
        raise Unsafe("the training set cannot be split")
    keys = tuple(torch_names.listed("keywords", "transforms"))
    ours, theirs = (
        [e for e in origins.listed(flow, call) if e not in origins.listed(flow, call, keys)]
        for call in (train, test)
    )
    if ours == theirs:
        return None
    if not is_listed:
        raise Unsafe("the data set may come out differently a second time")
    for each in (value for key in keys if (value := nodes.argument(test, key))):
        origins.check_holds(flow, each, at)
    given = [*origins.listed(flow, train, keys), *theirs]
    return f"{flow.script.code(train.func)}({', '.join(given)})"


def serve_the_same(flow: Flow, one: Node | None, other: Node) -> bool:
    first, second = (_dataset(flow, each) or each for each in (one, other))
    return first is not None and second is not None and first.deep_equals(second)
