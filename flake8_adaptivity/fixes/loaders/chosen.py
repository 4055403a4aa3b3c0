"""Bring back the model that a region chose, for its last score."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import trees
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names


class _Best(NamedTuple):
    """A score is the best so far after `statement`: always, or if `condition` holds.

    `holder` is the variable that has the best score, or all scores.
    """

    statement: Node
    condition: str
    holder: cst.Name
    is_before: bool = False


def restore(
    region: Region, picks: Sequence[Sequence[Node]], used: Collection[str], edits: Edits
) -> list[str]:
    """The statements that do so. The last score reads the variables that are `used`."""
    flow = region.flow
    made = [e for step in flow.steps_in(region.statement) for e in flow.made[step]]
    varied = {e.name for e in made if e.kind in ("assignment", "item") and e.name in used}
    varied = {e for e in varied if "epoch" not in names.words_of(e) and e != region.test.name}
    models = [each for each in sorted(used) if is_model(flow, each)]
    trains = any(libraries.calls(e, "trains") for e in _calls(region)) or region.others
    trained = [each for each in models if each not in varied] if trains else []
    found = [best for pick in picks if (best := _best(region, pick[-1], edits))]
    saves = any(libraries.calls(each, "saves", "weights", "copies") for each in _calls(region))
    stops = flow.find(region.statement, cst.Break)
    goes_on = all(_only_steers(region, each, models) for each in picks) and not found
    if not varied and (goes_on or (found and stops and not saves)):
        return []  # A schedule, or early stopping that keeps nothing, ends with the last model.
    loops = {tuple(flow.loops_around(e.statement)[:1]) for e in found}
    if len(loops) != 1 or not (varied or trained):
        raise Unsafe("it is not clear which model is chosen")
    best = found[0]
    if any(_starts_anew(region, each.holder) for each in found):
        raise Unsafe("each round makes a choice of its own")
    is_plain = not varied and len(trained) == 1 and not best.condition
    if is_plain and (kept := _kept_already(region, best.statement, trained[0], edits)):
        return [kept]
    return _keep(region, best, sorted(varied), trained, models, edits)


def _only_steers(region: Region, pick: Sequence[Node], models: list[str]) -> bool:
    """Whether the scores are compared by an object that is not given the model."""
    inner = [each for each in pick if each in region]
    call = inner[-1].value if inner and isinstance(inner[-1], cst.Expr) else [None, *inner][-1]
    if not isinstance(call, cst.Call) or nodes.callee(call) in ("max", "min"):
        return False
    return not any(nodes.is_name(each.value, *models) for each in call.args)


def _calls(region: Region) -> list[cst.Call]:
    return [call for step in region.steps for call in region.flow.in_step(step, cst.Call)]


def is_model(flow: Flow, name: str) -> bool:
    calls = flow.find(flow.script.module, cst.Call)
    on_it = (each for each in calls if nodes.is_name(nodes.receiver(each), name))
    is_bound = any(e.name == name and e.kind != "definition" for e in flow.bindings)
    is_said = libraries.says(names.words_of(name)[-1] if names.words_of(name) else "", "model")
    return is_bound and (is_said or any(libraries.calls(each, "on_model") for each in on_it))


def _starts_anew(region: Region, holder: cst.Name) -> bool:
    flow = region.flow
    return any(
        flow.is_within(each.step, region.statement)
        and each.kind == "assignment"
        and not any(flow.sources(read) for read in flow.reads[each.step])
        for each in flow.sources(holder)
    )


def _best(region: Region, pick: Node, edits: Edits) -> _Best | None:
    flow, step = region.flow, region.flow.step_of(pick)
    if pick not in region:
        return _best_collected(region, step, edits) if flow.scope_of(step) is region.home else None
    if isinstance(step, cst.If):
        compared = [e for read in flow.reads[step] for e in (read, *_behind(flow, read))]
        for each in (e for inner in flow.steps_in(step)[1:] for e in flow.made[inner]):
            holder = next((read for read in compared if read.value == each.name), None)
            is_copy = any(e.value in (c.value for c in compared) for e in flow.reads[each.step])
            if holder and each.kind == "assignment" and is_copy:
                return _Best(flow.statements_around(each.step)[0], "", holder)
    block = flow.block_of(flow.statements_around(step)[0])
    for each in (e for line in block for e in flow.made.get(trees.first_step(line), ())):
        given = nodes.positional(each.value) if isinstance(each.value, cst.Call) else []
        holders = [e for e in given if isinstance(e, cst.Name) and e.value == each.name]
        if nodes.callee(each.value) in ("max", "min") and len(given) == 2 and len(holders) == 1:
            score = edits.code(next(e for e in given if e is not holders[0]))
            sign = ">" if nodes.callee(each.value) == "max" else "<"
            condition = f"{score} {sign} {edits.code(holders[0])}"
            return _Best(flow.statements_around(each.step)[0], condition, holders[0], True)
    return None


def _behind(flow: Flow, flag: cst.Name) -> list[cst.Name]:
    """What was compared to set a flag."""
    steps = [each.step for each in flow.sources(flag) if isinstance(each.value, cst.Comparison)]
    return [read for step in steps for read in flow.reads[step]]


def _best_collected(region: Region, step: Node, edits: Edits) -> _Best | None:
    """The best of a list or a dictionary of bare scores is taken after the region."""
    flow = region.flow
    for call in flow.in_step(step, cst.Call):
        which = nodes.callee(call).removeprefix("arg")
        holder = nodes.base_name(next(iter(nodes.positional(call)), None))
        changes = [e for e in flow.sources(holder) if e.kind == "change"] if holder else []
        if which not in ("max", "min") or holder is None or len(changes) != 1:
            continue
        change, scores = changes[0], edits.code(holder)
        key, target = nodes.argument(call, "key"), flow.parents[changes[0].node]
        index = nodes.index_of(target)
        if isinstance(index, cst.Index) and isinstance(flow.parents[target], cst.AssignTarget):
            value, condition = change.value, f"{which}({scores}, key={scores}.get) == "
            condition += edits.code(index.value)
            is_bare = flow.script.code(call.args[0].value) == f"{holder.value}.values()"
            is_bare |= key is not None and flow.script.code(key) == f"{holder.value}.get"
        elif isinstance(change.value, cst.Call) and nodes.callee(change.value) == "append":
            value = change.value.args[0].value
            condition = f"{scores}.index({which}({scores})) == len({scores}) - 1"
            is_bare = key is None and call.args[0].value is holder
            is_bare &= nodes.receiver(change.value) is change.node
        else:
            continue
        if is_bare and not isinstance(value, cst.Tuple | cst.List | cst.Dict):
            return _Best(flow.statements_around(change.step)[0], condition, holder)
    return None


def _kept_already(region: Region, statement: Node, model: str, edits: Edits) -> str | None:
    """The statement that loads what the script keeps of its best model."""
    flow = region.flow
    for step in (trees.first_step(each) for each in flow.block_of(statement)):
        call = getattr(step, "value", None)
        given = nodes.positional(call) if isinstance(call, cst.Call) else []
        is_saved = libraries.calls(call, "saves") and len(given) == 2
        key = _key_of_weights(region, given[0], model) if is_saved else None
        if key is not None and _is_fixed(region, given[1]):
            torch = libraries.module(flow, edits, libraries.code("package"), region.statement)
            template = "load_objects" if key else "load_weights"
            loaded = libraries.code(template, torch=torch, path=edits.code(given[1]))
            return libraries.code("restore", model=model, weights=loaded + key)
        is_copy = libraries.calls(call, "copies") and flow.scope_of(step) is region.home
        if is_copy and given and _key_of_weights(region, given[0], model) == "":
            kept = [each.node for each in flow.made[step] if each.kind == "assignment"]
            if len(kept) == 1:
                return libraries.code("restore", model=model, weights=edits.code(kept[0]))
    return None


def _is_fixed(region: Region, path: Node) -> bool:
    """Whether a path is the same in each round, and can be spelled after the region."""
    flow, step = region.flow, trees.first_step(region.statement)
    reads = [each for each in flow.find(path, cst.Name) if flow.is_variable(each)]
    return all(
        flow.sources(each) == flow.live(each.value, step)
        and not any(source.step in region for source in flow.sources(each))
        for each in reads
    )


def _key_of_weights(region: Region, saved: Node, model: str) -> str | None:
    """The subscript that gives a model's weights from what is saved. It is empty for them alone."""
    flow = region.flow
    sources = flow.sources(saved) if isinstance(saved, cst.Name) else ()
    value = next(iter(sources)).value if len(sources) == 1 else saved
    if libraries.calls(value, "weights") and nodes.is_name(nodes.receiver(value), model):
        return ""
    for each in value.elements if isinstance(value, cst.Dict) else ():
        if isinstance(each, cst.DictElement) and _key_of_weights(region, each.value, model) == "":
            return f"[{flow.script.code(each.key)}]"
    return None


def _keep(
    region: Region,
    best: _Best,
    varied: list[str],
    trained: list[str],
    models: list[str],
    edits: Edits,
) -> list[str]:
    """Keep a copy of the best candidate in memory."""
    flow = region.flow
    if not flow.is_within(best.statement, region.statement):
        raise Unsafe("the best model is not kept")
    copy = libraries.module(flow, edits, "copy", region.statement) if models else ""
    kept, restored = [], []
    for name in varied:
        new = edits.new_name(f"best_{name}", f"chosen_{name}")
        kept.append(f"{new} = {copy}.deepcopy({name})" if name in models else f"{new} = {name}")
        restored.append(f"{name} = {new}")
    for name in trained:
        new = edits.new_name("best_weights", f"best_{name}_weights")
        kept.append(f"{new} = {copy}.deepcopy({libraries.code('weights', model=name)})")
        edits.before(region.statement, kept[-1])  # No round may beat the first bar.
        restored.append(libraries.code("restore", model=name, weights=new))
    if best.condition:
        indent = flow.script.module.default_indent
        kept = [f"\n{indent}".join([f"if {best.condition}:", *kept])]
    (edits.before if best.is_before else edits.after)(best.statement, *kept)
    return restored
