"""Let a function's summary stand for a call that can carry no holdout, model or answer.

No answer reaches such a call, so it adds no dependence, and only its effect on the heap is needed.
If an answer reaches it on a later turn of a loop, the loop is lowered again with the call executed.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from flake8_adaptivity.language.nodes import op
from flake8_adaptivity.lower.calls.inputs import Inputs, Matters, region_of
from flake8_adaptivity.lower.domain.objects import (
    AbstractObject,
    Container,
    Dict,
    Function,
    Instance,
    Library,
    Opaque,
    Range,
    Tuple,
)
from flake8_adaptivity.lower.domain.operands import NONE, Operand, any_of, scalar
from flake8_adaptivity.lower.domain.values import ANY, CLASS, EMPTY, KEYS, LENGTH, objects_in
from flake8_adaptivity.lower.hooks import Derivation
from flake8_adaptivity.lower.operations import containers
from flake8_adaptivity.summaries.effects import OUTER, Effects
from flake8_adaptivity.summaries.flows import STRUCTURE, Relation, Source, Sources
from flake8_adaptivity.summaries.library import Trait

if TYPE_CHECKING:
    from flake8_adaptivity.lower.interpreter import Interpreter

# A call of fewer syntax nodes is executed, which keeps its numbers exact, until the program has
# taken so many steps that such calls may be what it consists of.
SMALLEST_SUMMARISED = 100
_STEPS_OF_A_LARGE_PROGRAM = 50_000


def call(
    m: Interpreter, function: Function, values: dict[str, Operand], site: Hashable
) -> Operand | None:
    """None if the call must be executed."""
    claim = m.context, site, function.definition
    if claim not in m.builder.taint.refuted:
        with suppress(Matters):
            return _Call(m, function, values, site).apply(claim)
    return None


class _Call:
    def __init__(
        self, m: Interpreter, function: Function, values: dict[str, Operand], site: Hashable
    ) -> None:
        self.m = m
        self.values = values
        self.site = site
        self.effects = _effects(m, function, values)
        self.results = [] if site is m.frame.discarded else self.effects.results
        self.escaping = self.effects.kept.union(*self.results)
        if any(each.origin == STRUCTURE.origin for each in self.escaping):
            raise Matters
        self.inputs = Inputs(m, function, values.values())

    def apply(self, claim: Hashable) -> Operand:
        m, effects, inputs = self.m, self.effects, self.inputs
        changed = effects.resized | effects.rebound
        if self.results or changed:
            self._check_output()
        if changed or Trait.LEARNS in inputs.reach.traits:
            # Under a test of an answer, whatever it changes would depend on that answer.
            inputs.variables.add(m.builder.region.control)
        if not m.builder.taint.claim_clean(claim, inputs.variables - {None}):
            raise Matters
        for obj in sorted(set(self._objects(changed)), key=lambda obj: obj.serial):
            self._forget_content(obj)
        items = [self._result(at, sources) for at, sources in enumerate(self.results)]
        if len(items) > 1:
            return containers.build(m, Tuple, items, self.site)
        return items[0] if items else NONE

    def _check_output(self) -> None:
        """All that comes out must be plain data, for which a new opaque object can stand."""
        reach = self.inputs.reach
        if reach.roles or reach.returns_structure or Trait.PREDICTS in reach.traits:
            raise Matters
        aliases = {each for result in self.results for each in result if _is_alias(each)}
        lost = self.effects.kept | (self.escaping - aliases)
        plain = (Container, Opaque, Range, Library)
        if not all(isinstance(obj, plain) for obj in self._objects(lost, deep=True)):
            raise Matters
        if not all(isinstance(obj, plain) for obj in self._objects(self.effects.rebound)):
            raise Matters
        if any(obj.defaults for obj in self._objects(self.effects.rebound | self.effects.resized)):
            raise Matters

    def _objects(self, sources: Iterable[Source], deep: bool = False) -> list[AbstractObject]:
        """All that the sources may be or, if `deep`, hold."""
        found: list[AbstractObject] = []
        for origin, relation, attribute in sources:
            roots = self.inputs.outer if origin == OUTER else self.values[str(origin)].objects
            if relation is Relation.SAME and not deep:
                found += roots
                continue
            for obj in roots:
                by_name = attribute and isinstance(obj, Instance)
                starts = objects_in(self.m.heap.get(obj, attribute) or EMPTY) if by_name else [obj]
                found += _with_content(self.m, starts)
        return found

    def _new(self, key: Hashable) -> Operand:
        made = self.m.opaque_object((self.site, key))
        return self.m.hooks.on_derive(self.m, Derivation.OBJECT, self.inputs.tagged, made)

    def _result(self, at: int, sources: Sources) -> Operand:
        aliases = [self.values[str(each.origin)] for each in sorted(sources) if _is_alias(each)]
        return any_of([*aliases, self._new(at)])

    def _forget_content(self, obj: AbstractObject) -> None:
        m = self.m
        if isinstance(obj, Container) and not isinstance(obj, Tuple):
            m.write(obj, ANY, self._new("item"), weak=True)
            m.write(obj, LENGTH, scalar(op("count")))
            if isinstance(obj, Dict):
                m.write(obj, KEYS, scalar(), weak=True)
        elif isinstance(obj, Opaque):
            for key in m.heap.keys(obj):
                if key != LENGTH and Operand(m.heap.get(obj, key) or EMPTY).has_scalars:
                    m.write(obj, key, scalar(), weak=True)


def _effects(m: Interpreter, function: Function, values: dict[str, Operand]) -> Effects:
    """The cheapest reasons to execute a call are looked for first."""
    if any(m.hooks.roles_in(each) - {"train"} for each in values.values() if each.tags):
        raise Matters
    summaries, region = m.project.summaries, region_of(function)
    if function.definition.is_async or summaries.calls.node(region).roles - {"train"}:
        raise Matters
    reach = summaries.reach(region)
    effects = None if reach.is_opaque or reach.has_holdouts else summaries.effects(region)
    is_large = m.effort.limit - m.effort.left > _STEPS_OF_A_LARGE_PROGRAM
    if effects is None or effects.yields or (effects.size < SMALLEST_SUMMARISED and not is_large):
        raise Matters
    if m.hooks.must_execute(m, reach):
        raise Matters
    return effects


def _is_alias(source: Source) -> bool:
    return source.relation is Relation.SAME and source.origin != OUTER


def _with_content(m: Interpreter, starts: Iterable[AbstractObject]) -> list[AbstractObject]:
    found = dict.fromkeys(starts)
    pending = list(found)
    while pending:
        obj = pending.pop()
        for key in m.heap.keys(obj) if isinstance(obj, (Container, Instance, Opaque)) else ():
            for inner in objects_in(m.heap.get(obj, key) or EMPTY) if key != CLASS else ():
                if inner not in found:
                    found[inner] = None
                    pending.append(inner)
    return list(found)
