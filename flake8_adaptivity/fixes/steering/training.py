"""The training data of the models that are steered."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import vocabulary
from flake8_adaptivity.fixes.steering.flow import Binding
from flake8_adaptivity.fixes.steering.rows import Rows, split_of
from flake8_adaptivity.fixes.steering.scoring import Data, Scoring
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names


@dataclass
class Training:
    """The `steps` from some place on that the scores rest on, and the `data` that they find there.

    `reads` are where they take it.
    """

    steps: list[Node]
    data: Data = field(default_factory=dict)
    reads: list[cst.Name] = field(default_factory=list)


def training_after(scoring: Scoring) -> Training:
    rows, flow = scoring.rows, scoring.rows.flow
    found = Training(list(dict.fromkeys([*scoring.steps, *(e.step for e in scoring.copies)])))
    earlier: set[Binding] = set()
    for step in found.steps:
        for read in flow.reads_by(step):
            sources = flow.sources(read)
            later = [each for each in sources if scoring.is_later(each)]
            steps = [each.step for each in later if each.kind != "definition"]
            found.steps += [each for each in dict.fromkeys(steps) if each not in found.steps]
            earlier.update(sources.difference(later))
            held = frozenset(e for e in rows.holding(read, "train") if e not in later)
            if held and _takes_rows(rows, read):
                if rows.roles(later) or found.data.setdefault(read.value, held) != held:
                    raise Unsafe(f"{read.value} changes afterwards")
                found.reads.append(read)
    shared = _behind(rows, [e for held in scoring.test_data.values() for e in held])
    unshared = [each for each in earlier if not rows.roles([each])]
    if any(_training_calls(rows, [e.step]) for e in _behind(rows, unshared, shared)):
        raise Unsafe("a model is trained before that")
    for call in _training_calls(rows, found.steps):
        _check_training(rows, call)
    return found


def _takes_rows(rows: Rows, read: cst.Name) -> bool:
    """Not so in `X.shape[1]`, or as the reference of another data set."""
    parent = rows.flow.parents[read]
    outer = rows.flow.parents[parent]
    if isinstance(parent, cst.Attribute):
        return bool(rows.carried(outer if isinstance(outer, cst.Subscript) else parent))
    return True


def _behind(
    rows: Rows, bindings: Iterable[Binding], without: Iterable[Binding] = ()
) -> list[Binding]:
    """The bindings, and all that their values are computed from."""
    flow, seen = rows.flow, set(without)
    found = [each for each in bindings if each not in seen]
    seen.update(found)
    for each in found:
        for read in flow.reads_by(each.step) if each.kind != "definition" else ():
            new = flow.sources(read) - seen
            found += new
            seen |= new
    return [each for each in found if each.kind not in ("definition", "parameter")]


def _training_calls(rows: Rows, steps: Iterable[Node]) -> list[cst.Call]:
    flow = rows.flow
    calls = [call for step in flow.steps_run_by(steps) for call in flow.in_step(step, cst.Call)]
    return [
        call
        for call in calls
        if vocabulary.TRAINS.match(nodes.callee(call))
        and call.args
        and not flow.function_of(call.func)
    ]


def _check_training(rows: Rows, call: cst.Call) -> None:
    given = [each.value for each in call.args if not each.keyword][:2]
    data = [e for e in given if not isinstance(e, cst.Dict | cst.BaseNumber)]
    sides = [rows.roles_in(each) for each in data or [e.value for e in call.args]]
    needed = all if data and nodes.callee(call) != "train" else any
    if not needed("train" in each for each in sides):
        raise Unsafe("a model is trained on other data")


def all_training_data(scoring: Scoring) -> list[Binding]:
    """All that the steered models are trained on, wherever that happens."""
    rows, flow = scoring.rows, scoring.rows.flow
    shared = _behind(rows, [e for held in scoring.test_data.values() for e in held])
    reads = [read for step in scoring.steps for read in flow.reads_by(step)]
    behind = _behind(rows, [each for read in reads for each in flow.sources(read)], shared)
    calls = _training_calls(rows, [*scoring.steps, *(each.step for each in behind)])
    for call in calls:
        _check_training(rows, call)
    given = [arg for call in calls for arg in call.args if "train" in rows.roles_in(arg.value)]
    reads += [read for each in given for read in rows.carried(each.value)]
    found = [e for read in reads for e in rows.holding(read, "train") if e.kind != "change"]
    if not found:
        raise Unsafe("the training data is not known")
    return found


def partners(scoring: Scoring, offered: Data) -> dict[str, str]:
    """For each variable of the test data, the one of `offered` that has the same columns."""
    rows = scoring.rows
    found: dict[str, str] = {}
    for test, held in scoring.test_data.items():
        alike = [e for e in offered if names.without_role(e) == names.without_role(test)]
        alike = alike or [e for e in offered if _columns(rows, offered[e]) & _columns(rows, held)]
        if len(alike) > 1:
            alike = [each for each in alike if rows.steps(offered[each]) == rows.steps(held)]
        if len(alike) != 1 or alike[0] in found.values():
            raise Unsafe(f"nothing there matches {test}")
        found[test] = alike[0]
    return found


def _columns(rows: Rows, held: Iterable[Binding]) -> set[object]:
    """What tells the features from the labels: the names, and the places in a split."""
    found: set[object] = set()
    for root in rows.roots(held):
        split = split_of(root)
        found.add((split, (root.place or 0) // 2) if split else names.without_role(root.name))
    return found
