"""The members of a class of this file, with those of its bases here."""

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import trees
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import libraries, origins


class Members:
    """Of the class that an expression is an instance of. There are none if it is not seen."""

    def __init__(self, flow: Flow, instance: Node | None) -> None:
        self.flow = flow
        made = origins.value_of(flow, instance)
        first = libraries.class_of(flow, made.func) if isinstance(made, cst.Call) else None
        self.classes = [first] if first else []
        for each in self.classes:
            bases = (libraries.class_of(flow, base.value) for base in each.bases)
            self.classes += [base for base in bases if base and base not in self.classes]
        self.named: dict[str, Binding] = {}
        for each in reversed(self.classes):
            for step in map(trees.first_step, each.body.body):
                made_here = (e for e in flow.made.get(step, ()) if e.kind != "parameter")
                self.named.update({e.name: e for e in made_here})

    def method(self, name: str) -> cst.FunctionDef | None:
        step = self.named[name].step if name in self.named else None
        return step if isinstance(step, cst.FunctionDef) else None

    def returned(self, name: str) -> cst.Return:
        """The one way out of a method."""
        method = self.method(name)
        found = self.flow.find(method, cst.Return) if method else []
        if len(found) != 1 or found[0].value is None:
            raise Unsafe(f"it is not known what {name} gives")
        return found[0]

    def stores(self) -> list[cst.Attribute]:
        """The targets such as `self.a`, but those that are only set to None."""
        found = []
        for each in (e for own in self.classes for e in self.flow.find(own, cst.Assign)):
            for target in () if nodes.is_name(each.value, "None") else each.targets:
                parts = getattr(target.target, "elements", None)
                found += [e.value for e in parts] if parts else [target.target]
        return [each for each in found if isinstance(each, cst.Attribute) and is_own(each)]


def is_own(node: Node | None) -> bool:
    return isinstance(node, cst.Attribute) and nodes.is_name(node.value, "self")
