"""Rename the variables, keys and labels that say "test" of what is now a validation result."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming, vocabulary
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Binding
from flake8_adaptivity.fixes.steering.rows import Rows
from flake8_adaptivity.fixes.steering.trees import Node

Text = cst.SimpleString | cst.FormattedStringText
# What a value rests on: "validation" data, "test" data, or "either", as a shared helper's does.
Basis = frozenset[str]
_NOTHING: Basis = frozenset()
_VALIDATION, _TEST, _EITHER = (frozenset([each]) for each in ("validation", "test", "either"))
_PATH = re.compile(r"""\w\.(?!\d)\w{2,7}["']*\Z|\A\S*\w/\w\S*\Z""")
_MOST_PASSES = 8


def _one_of(bases: Iterable[Basis]) -> Basis:
    found = _NOTHING.union(*bases)
    return _EITHER if len(found) > 1 else found


def _all_of(bases: Iterable[Basis]) -> Basis:
    """A test score of what a validation score chose is a test score."""
    found = _NOTHING.union(*bases)
    return next((each for each in (_EITHER, _TEST) if each <= found), found)


class Results:
    """Follows the values that come from the `switched` names, in the `steps` that now steer."""

    follows_globals = False

    def __init__(self, rows: Rows, switched: Collection[cst.Name], steps: Collection[Node]) -> None:
        self.rows, self.flow, self.switched = rows, rows.flow, switched
        self.steps = set(steps)
        self.bases = dict.fromkeys(self.flow.bindings, _NOTHING)
        self._entered: set[Node] = set()
        for _ in range(_MOST_PASSES):
            known = dict(self.bases)
            for each in self.flow.bindings:
                self.bases[each] = self._of_binding(each)
            if known == self.bases:
                break

    def _of_binding(self, binding: Binding) -> Basis:
        if binding.kind == "parameter":
            found = _one_of(self.of(each.value) for each in self.flow.arguments(binding))
        else:
            found = self.of(binding.value, binding.place)
        is_test = "test" in self.rows.roles([binding]) and not self.rows.parents(binding)
        return found or (_TEST if is_test else _NOTHING)

    def of(self, node: Node | None, place: int | None = None) -> Basis:
        flow = self.flow
        if node is None:
            return _NOTHING
        if node in self.switched:
            return _VALIDATION
        if isinstance(node, cst.Name):
            own = _one_of(self.bases[each] for each in flow.sources(node))
            return self._of_function(node) or own if flow.is_variable(node) else _NOTHING
        parts = flow.children(node)
        if isinstance(node, cst.Call):
            name = nodes.callee(node)
            if (function := flow.function_of(node.func)) and function not in self._entered:
                self._entered.add(function)
                found = _all_of(map(self.of, flow.returned(function, place)))
                self._entered.remove(function)
                if found != _EITHER:
                    return found
                parts = list(node.args)
            elif name[:1].isupper() and not vocabulary.FRAME_LOADS.match(name):
                parts = [each for each in node.args if self.rows.roles_in(each.value)]
            elif vocabulary.APPLIES.match(name) or name in ("score", "evaluate", "fit"):
                parts = list(node.args)  # A model that was steered gives no validation result.
        return _all_of(map(self.of, parts))

    def _of_function(self, name: cst.Name) -> Basis:
        """One that is handed to a tuner gives it its results."""
        function = self.flow.function_of(name)
        reads = self.flow.find(function, cst.Name) if function else []
        return _VALIDATION if any(each in self.switched for each in reads) else _NOTHING

    def in_step(self, step: Node) -> Basis:
        """Each basis of what it reads or binds."""
        flow = self.flow
        found = [self.of(read) for read in flow.reads_by(step) if not flow.function_of(read)]
        return _NOTHING.union(*found)


def relabel(rows: Rows, switched: Collection[cst.Name], steps: list[Node], edits: Edits) -> Results:
    return relabel_results(Results(rows, switched, steps), steps, edits)


def relabel_results(results: Results, steps: list[Node], edits: Edits) -> Results:
    flow = results.flow
    about = {step: results.in_step(step) for step in flow.steps}
    for group in _variables(results):
        basis = _one_of(results.bases[each] for each in group)
        for each in group if basis == _VALIDATION else ():
            about[each.step] = about[each.step] or basis
        if naming.says_test(group[0].name) and basis & (_VALIDATION | _EITHER):
            _rename_variable(results, group, basis, edits)
    for step in steps:
        about[step] = about[step] or _VALIDATION
    _add_headings(results, about)
    _relabel_texts(results, about, edits)
    return results


def _variables(results: Results) -> Iterator[list[Binding]]:
    """The groups of bindings that some read cannot tell apart."""
    flow, seen = results.flow, set()
    for first, basis in results.bases.items():
        if first not in seen and basis & (_VALIDATION | _EITHER) and first.kind != "change":
            yield (group := _group(results, first))
            seen.update(group)
        elif first not in seen and basis & (_VALIDATION | _EITHER):
            own = [each for each in flow.sources(first.node) if each.kind != "change"]
            if own and own[0] not in seen:
                yield (group := _group(results, own[0]))
                seen.update(group)


def _group(results: Results, first: Binding) -> list[Binding]:
    flow, group = results.flow, [first]
    for each in group:
        reads = [*flow.readers(each), *([each.node] if each.kind == "change" else [])]
        near = [e for read in reads for e in flow.sources(read) if e.name == first.name]
        near += [e for e in flow.bindings if e.kind == "change" and e.node in reads]
        group += [e for e in dict.fromkeys(near) if e not in group]
    return group


def _rename_variable(results: Results, group: list[Binding], basis: Basis, edits: Edits) -> None:
    flow, name = results.flow, group[0].name
    if basis == _EITHER:
        # A helper that is given either data keeps its names for the data, but not for a score.
        if not results.rows.roles(group):
            raise Unsafe(f"{name} would hold validation results and test results")
        return
    is_shared = any(isinstance(e, cst.Global | cst.Nonlocal) for e in _naming(results, name))
    if is_shared and not results.follows_globals:
        raise Unsafe(f"{name} is shared between functions")
    new = edits.renamed.get(name) or naming.for_validation(edits, name)
    edits.renamed[name] = new
    for each in group:
        for node in (each.node, *flow.readers(each)):
            if node not in results.switched:
                edits.rename(node, new)
        for argument in flow.arguments(each) if each.kind == "parameter" else ():
            if argument.keyword:
                edits.rename(argument.keyword, new)


def _naming(results: Results, name: str) -> list[Node]:
    flow = results.flow
    return [step for step in flow.steps if any(e.value == name for e in flow.reads[step])]


def _shown(results: Results, step: Node) -> str:
    """The function that it calls to print or to plot, if that is all that it does."""
    name = nodes.callee(step.value) if isinstance(step, cst.Expr) else ""
    return name if vocabulary.SHOWS.match(name) else ""


def _add_headings(results: Results, about: dict[Node, Basis]) -> None:
    """A title or a legend is about what its figure shows, and a bare print about the next step."""
    flow = results.flow
    for _, block in groupby(flow.steps, key=lambda step: flow.parents.get(flow.parents[step])):
        steps = list(block)
        figures: list[list[Node]] = [[]]
        for step in steps:
            shown = _shown(results, step)
            if shown and not vocabulary.PRINTS.match(shown):
                figures += [[]] if vocabulary.NEW_FIGURES.match(shown) else []
                figures[-1].append(step)
        for figure in figures:
            whole = _one_of(about[step] for step in figure)
            about.update({step: whole for step in figure if not about[step]})
    following = _NOTHING
    for step in reversed(flow.steps):
        if vocabulary.PRINTS.match(_shown(results, step)) and len(flow.reads[step]) == 1:
            about[step] = about[step] or following & _VALIDATION
        is_clear = isinstance(step, cst.For) or bool(_shown(results, step))
        following = about[step] if is_clear and len(about[step]) == 1 else _NOTHING


def _texts(results: Results, step: Node) -> list[Text]:
    flow = results.flow
    texts: list[Text] = [*flow.in_step(step, cst.SimpleString)]
    texts += flow.in_step(step, cst.FormattedStringText)
    return [each for each in texts if not _PATH.search(each.value)]


def _bare(text: Text) -> str:
    return text.raw_value if isinstance(text, cst.SimpleString) else text.value


def _relabel_texts(results: Results, about: dict[Node, Basis], edits: Edits) -> None:
    flow = results.flow
    changed: list[Text] = []
    for step, basis in about.items():
        texts = [each for each in _texts(results, step) if naming.test_words(each.value)]
        if basis == _VALIDATION:
            _check_members(results, step)
            changed += [each for each in texts if not _is_a_key_of_others(results, each)]
        elif "either" in basis and texts:
            raise Unsafe("one label would stand for validation results and test results")
        elif "validation" in basis and sum(naming.test_words(e.value) for e in texts) > 1:
            raise Unsafe("it is not clear which label stands for a validation result")
    keys = {_bare(each) for each in changed if not _shown(results, flow.step_of(each))}
    for step, basis in about.items():
        for text in _texts(results, step) if keys else ():
            is_left = text not in changed and not _shown(results, step)
            if is_left and basis != _TEST and _bare(text).partition("-")[0] in keys:
                raise Unsafe(f"{text.value} is used elsewhere too")
            if basis == _VALIDATION and any(naming.is_same(_bare(text), e) for e in keys):
                raise Unsafe(f"{text.value} is taken")
    for text in changed:
        edits.change(text, value=naming.relabelled(text.value))


def _is_a_key_of_others(results: Results, text: Text) -> bool:
    """Whether it is looked up in something that holds no validation result."""
    around = list(results.flow.outward(text))
    if len(around) < 4 or not isinstance(around[1], cst.Index):
        return False
    table = around[3]
    assert isinstance(table, cst.Subscript)
    is_stored = isinstance(results.flow.parents[table], cst.AssignTarget)
    base = nodes.base_name(table)
    is_empty = base and any(
        isinstance(each.value, cst.Dict) or each.kind == "change"
        for each in results.flow.sources(base)
    )
    return not (is_stored or is_empty or results.of(table.value) == _VALIDATION)


def _check_members(results: Results, step: Node) -> None:
    """An attribute or a keyword may be read where we cannot see."""
    flow = results.flow
    for attribute in flow.in_step(step, cst.Attribute):
        is_stored = isinstance(flow.parents[attribute], cst.AssignTarget)
        is_ours = is_stored or results.of(attribute.value) == _VALIDATION
        if is_ours and naming.says_test(attribute.attr.value):
            raise Unsafe(f"{attribute.attr.value} would hold a validation result")
    for call in flow.in_step(step, cst.Call):
        for each in call.args if not flow.function_of(call.func) else ():
            is_named = each.keyword and naming.says_test(each.keyword.value)
            if is_named and each.keyword and results.of(each.value) == _VALIDATION:
                raise Unsafe(f"{each.keyword.value}= would be given a validation result")
