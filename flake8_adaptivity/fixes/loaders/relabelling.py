"""Rename what says "test" of a validation result, in a region and in the code around it."""

import re
from collections.abc import Collection

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import labels, naming
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Binding
from flake8_adaptivity.fixes.steering.labels import Basis
from flake8_adaptivity.fixes.steering.trees import Node

VALIDATION, _TEST = frozenset(["validation"]), frozenset(["test"])
_STATED_ROWS = re.compile(r"(?i)\b\d[\d,]{2,} (?=validation)")
_FILE = re.compile(r"""\.\w{2,7}["']*\Z""")


class Results(labels.Results):
    """A function of the region serves the region alone: other callers get their own."""

    follows_globals = True

    def __init__(self, region: Region, switched: Collection[cst.Name]) -> None:
        self.region, flow = region, region.flow
        declared = (step for step in region.steps if isinstance(step, cst.Global))
        self._written: dict[str, list[Binding]] = {}
        for step in declared:
            for name in (each.name.value for each in step.names):
                own = [e for e in flow.bindings if flow.owner(e) is flow.scope_of(step)]
                self._written.setdefault(name, []).extend(e for e in own if e.name == name)
        super().__init__(region.rows, switched, region.steps)

    def _of_binding(self, binding: Binding) -> Basis:
        flow = self.flow
        if binding.kind == "parameter" and binding.step in self.steps:
            given = [self.of(e.value) for e in flow.arguments(binding) if e in self.region]
            return frozenset().union(*given) & VALIDATION
        is_global = isinstance(flow.owner(binding), cst.Module)
        written = self._written.get(binding.name, []) if is_global else []
        if any(self.bases[each] == VALIDATION for each in written):
            return VALIDATION
        found = super()._of_binding(binding)
        is_inside = binding.step in self.steps and binding not in self.region.test.bindings
        return found - _TEST if is_inside else found

    def of(self, node: Node | None, place: int | None = None) -> Basis:
        function = self.flow.function_of(node.func) if isinstance(node, cst.Call) else None
        if node is None or function not in self.steps or node in self.region:
            return super().of(node, place)
        assert isinstance(node, cst.Call) and isinstance(node.func, cst.Name)
        return _TEST if self._of_function(node.func) else self._of_arguments(node)

    def _of_arguments(self, call: cst.Call) -> Basis:
        found = frozenset[str]().union(*map(self.of, call.args))
        return found & _TEST or found


def relabel(results: Results, edits: Edits) -> None:
    region, flow = results.region, results.flow
    docstrings = [
        each
        for each in region.steps
        if isinstance(each, cst.Expr) and isinstance(each.value, cst.BaseString)
    ]
    loaders = {each.step for each in region.test.bindings}
    steps = [each for each in region.steps if each not in docstrings and each not in loaders]
    labels.relabel_results(results, steps, edits)
    for step in [*steps, *_headings(region)]:
        for text in _texts(region, step):
            if text not in edits.changes:
                _relabel_key(results, step, text, edits)
            elif (new := edits.changes[text]["value"]) != (short := _STATED_ROWS.sub("", new)):
                edits.changes[text]["value"] = short
    for call in (each for step in steps for each in flow.in_step(step, cst.Call)):
        keywords = [each.keyword.value for each in call.args if each.keyword]
        if nodes.callee(call) == "format" and any(map(naming.says_test, keywords)):
            raise Unsafe("a field of a format string says test")


def _texts(region: Region, step: Node) -> list[labels.Text]:
    flow = region.flow
    texts: list[labels.Text] = [*flow.in_step(step, cst.SimpleString)]
    texts += flow.in_step(step, cst.FormattedStringText)
    return [each for each in texts if naming.test_words(each.value)]


def _relabel_key(results: Results, step: Node, text: labels.Text, edits: Edits) -> None:
    """Such as `Loss/test`, which looks like a path, or a column's heading."""
    is_heading = step not in results.steps
    is_logged = any(libraries.calls(each, "logs") for each in results.flow.outward(text))
    if (is_logged or is_heading) and not _FILE.search(text.value):
        edits.change(text, value=naming.relabelled(text.value))
        return
    is_path = "/" in text.value or _FILE.search(text.value)
    if is_path and not is_heading and results.in_step(step) == VALIDATION:
        raise Unsafe(f"{text.value} would hold a validation result")


def _headings(region: Region) -> list[Node]:
    """The calls before a region that name a metric to a log which the region writes to."""
    flow, written = region.flow, {read.value for read in region.reads}
    return [
        step
        for step in flow.steps
        if isinstance(step, cst.Expr) and flow.start(step) < flow.start(region.statement)
        if flow.scope_of(step) is region.home and nodes.receiver(step.value)
        if (log := nodes.base_name(step.value)) and log.value in written
        if not any(region.rows.holding(read, "test") for read in flow.reads[step])
        if any(libraries.says(each.value, "metric") for each in _texts(region, step))
    ]
