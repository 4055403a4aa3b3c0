"""Split a validation set from a PyTorch data set, and make a loader of it.

`split_dataset` serves code that hands data sets on, and `carve` code that has loaders.
"""

from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.loaders.loader import Loader, arguments, calls_in, definition, origins
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits, call_statement
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names


class Parts(NamedTuple):
    """The names of the two data sets, and the statement that makes them."""

    training: str
    validation: str
    code: str


class Carved(NamedTuple):
    """The name of the validation loader, and the code for the data set that is left to train on."""

    loader: str
    training: str


def split_dataset(flow: Flow, edits: Edits, dataset: str, at: Node) -> Parts:
    """The caller puts `Parts.code` next to the statement `at`."""
    stem = dataset if dataset.isidentifier() else "train_set"
    training = edits.new_name(naming.with_role(stem, "fit"))
    validation = naming.for_validation(edits, stem)
    if _is_a_series(flow):
        subset = libraries.member(flow, edits, libraries.listed("calls", "wraps")[0], at)
        size, indent = f"len({dataset})", flow.script.module.default_indent
        ranges = f"{size} * 4 // 5", f"{size} * 4 // 5, {size}"
        listed = "".join(f"{indent}{subset}({dataset}, range({each})),\n" for each in ranges)
        return Parts(training, validation, f"{training}, {validation} = (\n{listed})")
    split = libraries.code(
        "split",
        random_split=libraries.member(flow, edits, libraries.listed("calls", "split")[0], at),
        torch=libraries.module(flow, edits, libraries.code("package"), at),
        data=dataset,
    )
    head, _, listed = split.removesuffix(")").partition("(")
    code = call_statement(flow, at, f"{training}, {validation} = {head}", [listed])
    return Parts(training, validation, code)


def _is_a_series(flow: Flow) -> bool:
    """Whether rows follow each other in time, so that the last ones must validate."""
    for call in flow.find(flow.script.module, cst.Call):
        keeps_order = nodes.is_name(nodes.argument(call, "shuffle"), "False")
        is_cut = keeps_order and libraries.calls(call, "split")
        if is_cut or vocabulary.OVER_TIME.match(nodes.callee(call)):
            return True
    return any(_is_a_window(flow, each) for each in flow.find(flow.script.module, cst.Slice))


def _is_a_window(flow: Flow, part: cst.Slice) -> bool:
    """Whether it is the `i : i + n` of rows that are paired with row `i + n`."""
    if not (part.lower and isinstance(part.upper, cst.BinaryOperation)):
        return False
    indexes = flow.find(flow.scope_of(part), cst.Index)
    spelled = ["".join(flow.script.code(each).split()) for each in (part.upper, *indexes)]
    follows = spelled[0] in spelled[1:]
    return follows and part.upper.left.deep_equals(part.lower)


def carve(train: Loader, test: Loader, edits: Edits, user: Node) -> Carved:
    """Take a fifth of the rows from `train`, for a loader like `test` that `user` can read."""
    flow = train.flow
    if train.picks_rows():
        raise Unsafe(f"{train.name} has a sampler")
    for call in train.makers():
        dataset = arguments(call).get("dataset")
        if dataset is None or (dataset in flow.parents and _is_stream(flow, dataset)):
            raise Unsafe(f"the data of {train.name} cannot be split")
    if len({flow.owner(each) for each in train.bindings | test.bindings}) > 1:
        raise Unsafe("the loaders are made in different functions")
    if names.role_in(test.name) == "validation":
        name = edits.new_name(naming.with_role(test.name, "tune"))
    else:
        name = naming.for_validation(edits, test.name)
    if train.call and test.call:
        return Carved(name, _at_the_source(train, test, name, edits, user))
    _from_loaders(train, test, name, edits, user)
    return Carved(name, f"{train.name}.dataset")


def _is_stream(flow: Flow, dataset: Node) -> bool:
    for call in (each for each in origins(flow, dataset) if isinstance(each, cst.Call)):
        made = definition(flow, call.func)
        bases = made.bases if isinstance(made, cst.ClassDef) else ()
        kinds = {nodes.callee(call), *(flow.script.code(e.value).split(".")[-1] for e in bases)}
        if kinds.intersection(libraries.listed("calls", "stream")):
            return True
    return False


def _at_the_source(train: Loader, test: Loader, name: str, edits: Edits, user: Node) -> str:
    """Split the data set before its loader is made."""
    flow, dataset = train.flow, train.dataset
    assert train.call and test.call and dataset and test.dataset
    at: Node = flow.statements_around(train.call)[0]
    sources = flow.sources(dataset) if isinstance(dataset, cst.Name) else frozenset()
    if flow.is_within(at, user) and sources:
        at = at if any(flow.is_within(each.step, user) for each in sources) else user
    last = max(at, flow.statements_around(test.call)[0], key=flow.start)
    if not flow.is_within(last, flow.parents[at]):
        raise Unsafe("the loaders are made in different branches")
    whole = flow.script.code(dataset)
    if not isinstance(dataset, cst.Name):
        whole, made = edits.new_name("train_set", "train_data"), whole
        edits.before(at, f"{whole} = {made}")
    parts = split_dataset(flow, edits, whole, at)
    edits.before(at, parts.code)
    edits.replace(dataset, parts.training)
    for read in {read for each in sources for read in flow.readers(each)} - {dataset}:
        call = flow.parents[flow.parents[read]]
        is_later = flow.scope_of(read) is flow.scope_of(at) and flow.start(read) > flow.start(at)
        if is_later and (nodes.callee(call) == "len" or libraries.calls(call, "loader")):
            if libraries.calls(call, "loader") and _has_sampler(call):
                raise Unsafe(f"another loader picks rows of {whole}")
            edits.rename(read, parts.training)
    lines = _plain_rows(train, test, whole, parts.validation, edits, last)
    given = {key: flow.script.code(value) for key, value in arguments(test.call).items()}
    maker = flow.script.code(test.call.func)
    lines.append(_loader(flow, last, name, maker, parts.validation, _for_validation(given)))
    (edits.before if last is user else edits.after)(last, *lines)
    return parts.training


def _has_sampler(call: Node) -> bool:
    assert isinstance(call, cst.Call)
    return not arguments(call).keys().isdisjoint(libraries.listed("keywords", "picks_rows"))


def _from_loaders(train: Loader, test: Loader, name: str, edits: Edits, user: Node) -> None:
    """Split the data set of a loader that is made elsewhere, and make the loader again."""
    flow = train.flow
    if train.may_be_absent() or test.may_be_absent():
        raise Unsafe("a loader may be None")
    made = [each.step for each in train.bindings | test.bindings if each.kind != "parameter"]
    at = user
    if made:
        around = flow.statements_around(max(made, key=flow.start))
        at = next(e for e in around if all(flow.is_within(s, flow.parents[e]) for s in made))
    elif flow.owner(next(iter(train.bindings))) is not flow.scope_of(user):
        raise Unsafe("the loaders are given to another function")
    elif any(flow.start(e) < flow.start(user) for b in train.bindings for e in flow.readers(b)):
        raise Unsafe(f"{train.name} is used before its rows could be split")
    parts = split_dataset(flow, edits, f"{train.name}.dataset", at)
    maker = libraries.member(flow, edits, libraries.listed("calls", "loader")[0], at)
    if any(
        each.partition(".")[0] != libraries.code("package")
        for call in train.makers()
        for each in flow.script.qualified_names(call)
    ):
        raise Unsafe(f"{train.name} is another library's loader")
    whole = f"{train.name}.dataset"
    lines = [parts.code, *_plain_rows(train, test, whole, parts.validation, edits, at)]
    lines.append(_loader(flow, at, name, maker, parts.validation, _for_validation(_like(test))))
    lines.append(_loader(flow, at, train.name, maker, parts.training, _like(train)))
    (edits.after if made else edits.before)(at, *lines)


def _like(loader: Loader) -> dict[str, str]:
    """The arguments for a loader like this one, which has most of them as attributes."""
    given = [arguments(call) for call in loader.makers()]
    keys = [key for each in given for key in each]
    keys += ["batch_size", "num_workers", "collate_fn", "pin_memory"] if "**" in keys else []
    unlike = ("dataset", "*", "**", "shuffle", *libraries.listed("keywords", "picks_rows"))
    if loader.picks_rows() and "batch_sampler" in keys:
        raise Unsafe(f"the size of a batch of {loader.name} is not known")
    found = {key: f"{loader.name}.{key}" for key in keys if key not in unlike}
    shuffles = any(not nodes.is_name(e["shuffle"], "False") for e in given if "shuffle" in e)
    return found | ({"shuffle": "True"} if shuffles or "**" in keys else {})


def _for_validation(given: dict[str, str]) -> dict[str, str]:
    dropped = libraries.listed("keywords", "of_training")
    dropped += ["dataset", *libraries.listed("keywords", "picks_rows")]
    if "batch_sampler" in given:
        raise Unsafe("the size of a test batch is not known")
    return {key: value for key, value in given.items() if key not in dropped}


def _loader(flow: Flow, at: Node, name: str, maker: str, data: str, given: dict[str, str]) -> str:
    listed = [f"**{value}" if key == "**" else f"{key}={value}" for key, value in given.items()]
    return call_statement(flow, at, f"{name} = {maker}", [data, *listed])


def _plain_rows(
    train: Loader, test: Loader, whole: str, part: str, edits: Edits, at: Node
) -> list[str]:
    """Statements that give `part` the test side's transforms, where the training side has others.

    They change a shallow copy of the data set, so its rows and their order stay the same.
    """
    flow = train.flow
    own, wanted = _transforms(train), _transforms(test)
    if {nodes.callee(e) for e in _builders(train)} == {nodes.callee(e) for e in _builders(test)}:
        wanted.setdefault("transform", {"None"})
    is_looked_up = not train.call and any(e.endswith("]") for e in own.get("transform", ()))
    keys = [key for key in own if is_looked_up or len(own[key] | wanted.get(key, set())) > 1]
    if not keys:
        return []
    if test.call and train.call and (again := _built_again(train, keys, wanted)):
        return [f"{part}.dataset = {again}"]
    if keys != ["transform"] or not _is_unwrapped(train):
        return []
    copy = libraries.module(flow, edits, "copy", at)
    lines = [f"{part}.dataset = {copy}.copy({whole})"]
    if test.call and len(wanted.get("transform", ())) == 1:
        return [*lines, f"{part}.dataset.transform = {min(wanted['transform'])}"]
    lines.append(f"{part}.dataset.transform = {test.name}.dataset.transform")
    indent = flow.script.module.default_indent
    return [f"\n{indent}".join([f'if hasattr({test.name}.dataset, "transform"):', *lines])]


def _builders(loader: Loader) -> list[cst.Call]:
    """The calls that build its data set. For another file's helper, all the calls in that."""
    flow, found = loader.flow, []
    for call in loader.makers():
        dataset = arguments(call).get("dataset")
        if dataset is not None and dataset in flow.parents:
            values = (
                [e.value for e in flow.sources(dataset)] if isinstance(dataset, cst.Name) else []
            )
            if isinstance(dataset, cst.Subscript):
                calls = [e for each in origins(flow, dataset) for e in calls_in(each)]
                values = [each for each in calls if nodes.argument(each, "transform")]
            found += [each for each in values or [dataset] if isinstance(each, cst.Call)]
    for each in loader.bindings if not found else ():
        helper = definition(flow, each.value.func) if isinstance(each.value, cst.Call) else None
        found += calls_in(helper) if helper else []
    return found


def _transforms(loader: Loader) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for call in _builders(loader):
        for key in libraries.listed("keywords", "transforms"):
            if value := nodes.argument(call, key):
                found.setdefault(key, set()).add(loader.flow.script.code(value))
    return found


def _is_unwrapped(loader: Loader) -> bool:
    """Whether its data set is surely the one that was given the transform."""
    builders = _builders(loader)
    if all(each in loader.flow.parents for each in builders):
        return all(nodes.argument(each, "transform") for each in builders)
    return not any(libraries.calls(each, "split", "wraps") for each in builders)


def _built_again(train: Loader, keys: list[str], wanted: dict[str, set[str]]) -> str | None:
    """A class of the project may keep its transform under any name, so it is called again."""
    flow = train.flow
    first, *others = _builders(train)
    made = definition(flow, first.func)
    if others or not made or any(len(wanted.get(key, ())) != 1 for key in keys):
        return None
    nested = calls_in(made) + calls_in(first)
    if any(libraries.calls(each, "random") for each in nested):
        return None
    reads = [e for e in flow.find(first, cst.Name) if flow.is_variable(e)]
    assert train.call
    if any(flow.live(e.value, flow.step_of(train.call)) != flow.sources(e) for e in reads):
        return None
    swapped = {key: cst.parse_expression(min(wanted[key])) for key in keys}
    given = [
        e.with_changes(value=swapped.get(e.keyword.value, e.value)) if e.keyword else e
        for e in first.args
    ]
    return flow.script.code(first.with_changes(args=given))
