"""Validation data for the Trainer: the split that exists, or a part of the training set."""

from collections.abc import Iterator
from contextlib import suppress

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import carving
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import final, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits, call_statement
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import libraries, origins
from flake8_adaptivity.fixes.trainers.arguments import give
from flake8_adaptivity.fixes.trainers.origins import Origin, origin_of
from flake8_adaptivity.fixes.trainers.runs import Runs
from flake8_adaptivity.holdouts import names
from flake8_adaptivity.models import measures

_TRANSFORM = "with_transform"


def use_existing(runs: Runs, trained: cst.Arg, watched: cst.Arg, edits: Edits) -> None:
    flow, at = runs.flow, runs.statement(watched)
    train, test = origin_of(flow, trained.value), origin_of(flow, watched.value)
    for code, origin in (*_variables(flow, at), *_siblings(flow, watched.value, at)):
        is_alike = origins.recipe(flow, origin) == origins.recipe(flow, test)
        is_alike = is_alike and _maker(flow, origin) == _maker(flow, test)
        if is_alike and all(origins.are_apart(runs.rows, origin, e) for e in (train, test)):
            give(watched, code, edits)
            return
    raise Unsafe("there is no validation set")


def _variables(flow: Flow, at: Node) -> Iterator[tuple[str, Origin]]:
    for name in dict.fromkeys(each.name for each in flow.bindings):
        if names.role_in(name) == "validation":
            with suppress(Unsafe):
                yield name, origins.origin_at(flow, name, at)


def _siblings(flow: Flow, node: Node | None, at: Node) -> Iterator[tuple[str, Origin]]:
    """`data["validation"]` for `data["test"]`, with what is done to that."""
    steps: list[cst.Call] = []
    while isinstance(node := origins.value_of(flow, node), cst.Call):
        steps[:0] = [node] if nodes.callee(node) not in libraries.members("picks_rows") else []
        node = nodes.receiver(node)
    if not isinstance(node, cst.Subscript) or not origins.holds(flow, node.value, at):
        return
    for key in libraries.members("validation_keys"):
        with suppress(Unsafe):
            origin = origin_of(flow, node.value, key)
            if (origin.root, key) not in origin.cuts or _has_split(flow, origin, key):
                code = f"{flow.script.code(node.value)}[{final.quoted(flow, key)}]"
                yield code + origins.repeated(flow, steps, at), origin.then(*steps)


def _has_split(flow: Flow, origin: Origin, key: str) -> bool:
    """Whether the loader is known to give it, is told to, or is asked for it elsewhere."""
    root = origin.root
    if isinstance(root, cst.Call) and libraries.is_a(flow, root, "table_loader"):
        first = origins.value_of(flow, next(iter(nodes.positional(root)), None))
        known = measures.data_sets().get(origins.text_of(first) or "")
        files = origins.value_of(flow, nodes.argument(root, "data_files"))
        entries = flow.find(files, cst.DictElement) if files else []
        given = [origins.text_of(each.key) for each in entries]
        if key in (given if files else known.rows if known else ()):
            return True
    for each in flow.find(flow.script.module, cst.Subscript):
        is_sure = len(flow.statements_around(each)) == 1
        with suppress(Unsafe):
            if (
                origins.key_of(each) == key
                and is_sure
                and origin_of(flow, each).cuts == origin.cuts
            ):
                return True
    return False


def _maker(flow: Flow, origin: Origin) -> str:
    """One name for all that gives a table, since they serve their rows alike."""
    return "table" if libraries.is_a(flow, origin.root, "table") else nodes.callee(origin.root)


def carve(runs: Runs, trained: cst.Arg, watched: cst.Arg, edits: Edits) -> None:
    flow, at = runs.flow, runs.statement(watched)
    train, test = origin_of(flow, trained.value), origin_of(flow, watched.value)
    _check_rows(runs, train)
    if _maker(flow, train) != _maker(flow, test):
        raise Unsafe("the two sets are of different kinds")
    if origins.recipe(flow, train, _TRANSFORM) != origins.recipe(flow, test, _TRANSFORM):
        raise Unsafe("the two sets are prepared in different ways")
    given = flow.script.code(trained.value)
    if _is_a_table(flow, train):
        parts = edits.new_name("train_parts", "fit_parts")
        head = f"{parts} = {given}.train_test_split"
        line = call_statement(flow, at, head, ["test_size=0.2", "seed=0"])
        rest, held_out = (
            edits.new_name("fit_dataset"),
            edits.new_name("val_dataset", "tune_dataset"),
        )
        first, second = (f"{parts}[{final.quoted(flow, key)}]" for key in ("train", "test"))
        if origins.recipe(flow, train) != origins.recipe(flow, test):
            transforms = [e for e in test.preparation if origins.method_of(e) == _TRANSFORM]
            if not transforms:
                raise Unsafe("only the training set has a transform")
            second += origins.repeated(flow, transforms[-1:], at)
        edits.before(at, line, f"{rest}, {held_out} = {first}, {second}")
    else:
        _check_indexed(runs, train, test)
        rest, held_out, line = carving.split_dataset(flow, edits, given, at)
        edits.before(at, line)
    give(trained, rest, edits)
    give(watched, held_out, edits)


def _is_a_table(flow: Flow, origin: Origin) -> bool:
    """A function of this file may make one for each side."""
    root = origin.root
    function = flow.function_of(root.func) if isinstance(root, cst.Call) else None
    roots = [origin_of(flow, e).root for e in flow.returned(function)] if function else [root]
    return bool(roots) and all(libraries.is_a(flow, each, "table") for each in roots)


def _check_rows(runs: Runs, train: Origin) -> None:
    flow = runs.flow
    for call in (e for node in runs.behind([train.root]) for e in flow.find(node, cst.Call)):
        streams = nodes.argument(call, "streaming")
        if libraries.is_a(flow, call, "stream") or (
            streams and not nodes.is_name(streams, "False")
        ):
            raise Unsafe("a stream cannot be split")
        if libraries.is_a(flow, call, "merged") or vocabulary.GROUP_SPLITTERS.match(
            nodes.callee(call)
        ):
            raise Unsafe("rows may be repeated, or belong together")
    reads = runs.rows.carried(train.root)
    done = runs.rows.steps(each for read in reads for each in runs.rows.holding(read, "train"))
    if any(map(vocabulary.COPIES_ROWS.match, done)):
        raise Unsafe("rows may be repeated")


def _check_indexed(runs: Runs, train: Origin, test: Origin) -> None:
    """Both are data sets of PyTorch, whose makers differ in nothing but their rows."""
    flow, one, other = runs.flow, train.root, test.root
    if not isinstance(one, cst.Call) or not isinstance(other, cst.Call) or train.steps:
        raise Unsafe("the kind of the training set is not known")
    if not libraries.is_a(flow, one, "indexed"):
        raise Unsafe("the kind of the training set is not known")
    ours, theirs = (
        [
            code
            for e, code in zip(call.args, origins.listed(flow, call), strict=True)
            if not _is_rows(runs, e)
        ]
        for call in (one, other)
    )
    if ours != theirs:
        raise Unsafe("the two sets are prepared in different ways")


def _is_rows(runs: Runs, argument: cst.Arg) -> bool:
    is_path = any(c in (origins.text_of(argument.value) or "") for c in "./")
    return is_path or bool(runs.rows.roles_in(argument.value))
