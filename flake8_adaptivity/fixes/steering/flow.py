"""Which bindings of a variable reach each place that reads it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Script
from flake8_adaptivity.fixes.steering import trees, vocabulary
from flake8_adaptivity.fixes.steering.trees import Node, Scope, Tree

Kind = Literal["assignment", "item", "change", "parameter", "definition"]


@dataclass(eq=False)
class Binding:
    """`node` is the name that is bound. A change, such as `a.append(b)`, hides no other binding.

    `place` is set if the variable takes one of several results of `value`.
    """

    node: cst.Name
    step: Node
    kind: Kind
    value: Node | None
    place: int | None = None

    @property
    def name(self) -> str:
        return self.node.value


Reaching = dict[str, frozenset[Binding]]


def _merged(*states: Reaching) -> Reaching:
    found = dict(states[0])
    for state in states[1:]:
        for name, bindings in state.items():
            if found.get(name) is not bindings:
                found[name] = found.get(name, frozenset()) | bindings
    return found


class Flow(Tree):
    def __init__(self, script: Script) -> None:
        super().__init__(script)
        self.steps = self.steps_in(script.module)
        self.made = {step: list(self._bindings(step)) for step in self.steps}
        self.bindings = [each for step in self.steps for each in self.made[step]]
        bound = {e.node for e in self.bindings if e.kind != "change"}
        self.reads = {
            step: [
                e for e in self.in_step(step, cst.Name) if self.is_variable(e) and e not in bound
            ]
            for step in self.steps
        }
        self._before: dict[Node, Reaching] = {}
        self._exits: list[list[Reaching]] = []
        self._sources: dict[cst.Name, frozenset[Binding]] = {}
        self.functions = [step for step in self.steps if isinstance(step, cst.FunctionDef)]
        self._run(script.module, {})
        for function in self.functions:
            given = [each for each in self.made[function] if each.kind == "parameter"]
            self._run(function.body, {each.name: frozenset([each]) for each in given})
        self._named: dict[str, list[cst.Name]] = {}
        for read in (read for step in self.steps for read in self.reads[step]):
            self._named.setdefault(read.value, []).append(read)

    def sources(self, read: cst.Name) -> frozenset[Binding]:
        if read not in self._sources:
            self._sources[read] = frozenset()  # A function may name itself.
            self._sources[read] = self._inner(read) or self.live(read.value, self.step_of(read))
        return self._sources[read]

    def live(self, name: str, step: Node) -> frozenset[Binding]:
        """The bindings that may hold just before a step."""
        found, scope = self._before.get(step, {}).get(name, frozenset()), self.scope_of(step)
        if isinstance(scope, cst.Module) or any(each.kind != "change" for each in found):
            return found
        callers = [e for e in self.mentions(scope) if not self.is_within(e, scope)]
        outer = self.scope_of(scope)
        if callers and all(self.scope_of(each) is outer for each in callers):
            return found.union(*(self.live(name, self.step_of(each)) for each in callers))
        anywhere = {e for e in self.bindings if e.name == name and self.owner(e) is outer}
        return found | (anywhere or self.live(name, scope))

    def owner(self, binding: Binding) -> Scope:
        is_own = binding.kind == "parameter" and isinstance(binding.step, cst.FunctionDef)
        return binding.step if is_own else self.scope_of(binding.step)  # type: ignore[return-value]

    def readers(self, binding: Binding) -> list[cst.Name]:
        return [e for e in self._named.get(binding.name, ()) if binding in self.sources(e)]

    def mentions(self, function: cst.FunctionDef) -> list[cst.Name]:
        return self._named.get(function.name.value, [])

    def function_of(self, node: Node | None) -> cst.FunctionDef | None:
        """The function of this file that a name stands for."""
        found = self.sources(node) if isinstance(node, cst.Name) else ()
        steps = [each.step for each in found if each.kind == "definition"]
        return steps[0] if len(steps) == 1 and isinstance(steps[0], cst.FunctionDef) else None

    def steps_run_by(self, steps: Iterable[Node]) -> list[Node]:
        """The steps, and those of the functions that they name."""
        found = list(steps)
        seen: set[Node] = set()
        for step in found:
            for function in map(self.function_of, self.reads[step]):
                if function and function not in seen:
                    seen.add(function)
                    found += self.steps_in(function)
        return list(dict.fromkeys(found))

    def reads_by(self, step: Node) -> list[cst.Name]:
        """What a step reads, and what the functions that it names read from outside."""
        first, *inner = self.steps_run_by([step])
        own = set(inner)
        outside = [
            read
            for each in inner
            for read in self.reads[each]
            if any(source.step not in own for source in self.sources(read))
        ]
        return self.reads[first] + outside

    def arguments(self, parameter: Binding) -> list[cst.Arg]:
        """What the calls in this file pass for a parameter."""
        function = parameter.step
        assert isinstance(function, cst.FunctionDef)
        order = [e.name.value for e in (*function.params.posonly_params, *function.params.params)]
        found = []
        for mention in self.mentions(function):
            call = self.parents[mention]
            for at, each in enumerate(call.args if isinstance(call, cst.Call) else ()):
                name = each.keyword.value if each.keyword else "".join(order[at : at + 1])
                if name == parameter.name and not each.star:
                    found.append(each)
        return found

    def returned(self, function: cst.FunctionDef, place: int | None = None) -> list[Node]:
        returns = [e for e in self.find(function, cst.Return) if self.scope_of(e) is function]
        return [_element(each.value, place) for each in returns if each.value]

    def _inner(self, read: cst.Name) -> frozenset[Binding]:
        """The variable of a comprehension or a lambda."""
        step = self.step_of(read)
        for each in self.made.get(step, ()):
            if each.name == read.value and (owner := self._inner_scope(each)):
                is_source = each.value is not None and self.is_within(read, each.value)
                if self.is_within(read, owner) and not is_source:
                    return frozenset([each])
        return frozenset()

    def _inner_scope(self, binding: Binding) -> Node | None:
        around = self.outward(binding.node) if binding.kind == "item" else ()
        return next((e for e in around if isinstance(e, cst.BaseComp | cst.Lambda)), None)

    def _bindings(self, step: Node) -> Iterator[Binding]:
        if isinstance(step, cst.Assign):
            for each in step.targets:
                yield from self._bound(each.target, step, "assignment", step.value)
        elif isinstance(step, cst.AnnAssign) and step.value:
            yield from self._bound(step.target, step, "assignment", step.value)
        elif isinstance(step, cst.AugAssign):
            yield from self._bound(step.target, step, "change", step)
        elif isinstance(step, cst.For):
            yield from self._bound(step.target, step, "item", step.iter)
        elif isinstance(step, cst.FunctionDef | cst.ClassDef):
            yield Binding(step.name, step, "definition", None)
        for node in self.in_step(step, cst.CSTNode):  # type: ignore[type-abstract]
            if isinstance(node, cst.CompFor):
                yield from self._bound(node.target, step, "item", node.iter)
            elif isinstance(node, cst.NamedExpr):
                yield from self._bound(node.target, step, "assignment", node.value)
            elif isinstance(node, cst.WithItem) and node.asname:
                yield from self._bound(node.asname.name, step, "item", node.item)
            elif isinstance(node, cst.Param):
                is_lambda = self.parents[self.parents[node]] is not step
                yield Binding(node.name, step, "item" if is_lambda else "parameter", None)
            elif isinstance(node, cst.Call) and (changed := _changed_by(node, step)):
                yield Binding(changed, step, "change", node)

    def _bound(
        self, target: Node, step: Node, kind: Kind, value: Node, place: int | None = None
    ) -> Iterator[Binding]:
        if isinstance(target, cst.Tuple | cst.List):
            for at, each in enumerate(target.elements):
                part = _element(value, at) if kind == "assignment" and place is None else value
                yield from self._bound(each.value, step, kind, part, at if part is value else None)
        elif isinstance(target, cst.Name):
            yield Binding(target, step, kind, value, place)
        elif changed := nodes.base_name(target):
            yield Binding(changed, step, "change", value, place)

    def _run(self, node: Node, state: Reaching) -> Reaching:
        if isinstance(node, cst.If):
            state = self._take(node, state)
            other = self._run(node.orelse, state) if node.orelse else state
            return _merged(self._run(node.body, state), other)
        if isinstance(node, cst.For | cst.While):
            for _ in range(2):
                self._exits.append([])
                after = self._run(node.body, self._take(node, state))
                state = _merged(state, after, *self._exits.pop())
            return _merged(state, self._run(node.orelse, state)) if node.orelse else state
        if isinstance(node, cst.Break | cst.Continue) and self._exits:
            self._exits[-1].append(state)
        if isinstance(node, cst.ExceptHandler | cst.ExceptStarHandler | cst.MatchCase):
            return _merged(state, self._run(node.body, state))
        if trees.is_step(node):
            state = self._take(node, state)
        if not isinstance(node, cst.BaseSmallStatement | cst.FunctionDef | cst.BaseExpression):
            for each in self.children(node):
                state = self._run(each, state)
        return state

    def _take(self, step: Node, state: Reaching) -> Reaching:
        self._before[step] = state
        made = [e for e in self.made[step] if e.kind != "parameter" and not self._inner_scope(e)]
        state = dict(state) if made else state
        for each in sorted(made, key=lambda each: each.kind != "change"):
            if each.kind != "change":
                state[each.name] = frozenset([each])
                continue
            for name in self._holders(each, state):
                state[name] = state.get(name, frozenset()) | {each}
        return state

    def _holders(self, change: Binding, state: Reaching) -> list[str]:
        """To train a model is to change the collections that it was taken from, too."""
        found = [change.name]
        for name in found if vocabulary.TRAINS.match(nodes.callee(change.value)) else ():
            for each in state.get(name, ()):
                if each.value is not None and each.kind != "change":
                    others = self._shared_with(each.value, each.kind == "item")
                    found += [e for e in dict.fromkeys(others) if e in state and e not in found]
        return found

    def _shared_with(self, value: Node, is_item: bool) -> list[str]:
        """The variables that hold the same objects as a value."""
        if isinstance(value, cst.Name):
            return [value.value] if self.is_variable(value) else []
        if isinstance(value, cst.Subscript):
            return self._shared_with(value.value, is_item)
        if isinstance(value, cst.Call) and not is_item:
            return []
        return [e for part in self.children(value) for e in self._shared_with(part, is_item)]


def _element(value: Node, place: int | None) -> Node:
    if place is None or not isinstance(value, cst.Tuple | cst.List):
        return value
    is_plain = all(isinstance(each, cst.Element) for each in value.elements)
    return value.elements[place].value if is_plain and place < len(value.elements) else value


def _changed_by(call: cst.Call, step: Node) -> cst.Name | None:
    name, owner = nodes.callee(call), nodes.receiver(call)
    is_alone = isinstance(step, cst.Expr) and step.value is call
    if owner is None:  # As in `train_model(model, X, y)`.
        first = next(iter(nodes.positional(call)), None)
        is_training = is_alone and ("train" in name or "fit" in name)
        return first if is_training and isinstance(first, cst.Name) else None
    is_in_place = nodes.is_name(nodes.argument(call, "inplace"), "True")
    may_change = is_alone or name.startswith(("fit", "partial_fit"))
    if not is_in_place and not (may_change and vocabulary.CHANGES.match(name)):
        return None
    while isinstance(owner, cst.Call) and nodes.callee(owner).startswith("set_"):
        owner = nodes.receiver(owner)
    return None if isinstance(owner, cst.Call) else nodes.base_name(owner)
