"""Keep hold of the candidate that a loop's scores choose, so that it can be scored at the end."""

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import splitting, trees
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Binding, Flow
from flake8_adaptivity.fixes.steering.replay import Replay
from flake8_adaptivity.fixes.steering.trees import Node

_EXTREMES = {"max": "max", "amax": "max", "min": "min", "amin": "min"}
_ENDS = ("0", "-1")
# These keep the labels of a table's rows.
_TABLES = ("DataFrame", "Series", "sort_values", "round", "astype", "array", "asarray", "copy")


def chosen(replay: Replay, loop: cst.BaseStatement, pick: Node, edits: Edits) -> "Choice":
    flow = replay.scoring.rows.flow
    varying: dict[str, bool] = {}
    for read in replay.inputs:
        inside = [e for e in flow.sources(read) if flow.is_within(e.step, loop)]
        if inside:
            varying[read.value] = all(each.kind == "change" for each in inside)
    if not varying:
        raise Unsafe("the candidates are not known")
    choice = Choice(flow, loop, edits)
    for name, is_one_object in varying.items():
        copy = is_one_object and splitting.spelling(flow, edits, loop, "copy.deepcopy")
        choice.kept[name] = f"{copy}({name})" if copy else name
    step = flow.step_of(pick)
    if flow.is_within(pick, loop) and isinstance(step, cst.If) and keeps_the_best(flow, step):
        choice.keep_in_branch(step)
    elif flow.is_within(pick, loop) and _is_running_best(flow, pick):
        choice.keep_beside_running_best(pick)
    else:
        choice.keep_all(pick)
    return choice


def keeps_the_best(flow: Flow, branch: cst.If) -> bool:
    """Whether it replaces what it compares with."""
    compared = {read.value for read in flow.reads[branch]}
    return any(e.name in compared for step in flow.steps_in(branch.body) for e in flow.made[step])


def _is_running_best(flow: Flow, pick: Node) -> bool:
    """As in `best = max(best, score)`."""
    given = nodes.positional(pick) if isinstance(pick, cst.Call) else []
    made = [each.name for each in flow.made[flow.step_of(pick)] if each.value is pick]
    is_pair = len(given) == 2 and all(isinstance(each, cst.Name) for each in given)
    return (
        nodes.callee(pick) in _EXTREMES and is_pair and any(nodes.is_name(e, *made) for e in given)
    )


class Choice:
    """`kept` has the code to keep each variable of a candidate by.

    Once `lines` have run, after the loop and the pick, the chosen one's are `spelled` so.
    """

    def __init__(self, flow: Flow, loop: cst.BaseStatement, edits: Edits) -> None:
        self.flow, self.loop, self.edits = flow, loop, edits
        self.kept: dict[str, str] = {}
        self.lines: list[str] = []
        self.spelled: dict[str, str] = {}

    def _name(self, name: str) -> str:
        self.spelled[name] = self.edits.new_name(f"best_{name}", f"chosen_{name}")
        return self.spelled[name]

    def keep_in_branch(self, branch: cst.If) -> None:
        flow = self.flow
        if not isinstance(branch.body, cst.IndentedBlock):
            raise Unsafe("the branch is on one line")
        lines = [e for e in branch.body.body if isinstance(e, cst.SimpleStatementLine)]
        made = [each for line in lines for step in line.body for each in flow.made[step]]
        inside = [e.name for step in flow.steps_in(self.loop) for e in flow.made[step]]
        for name, code in self.kept.items():
            same = [e for e in made if e.kind == "assignment" and e.value and e.place is None]
            same = [e for e in same if e.value and flow.script.code(e.value) == code]
            if same and inside.count(same[0].name) == 1:
                self.spelled[name] = same[0].name
            else:
                self.edits.after(self._first_line(branch), f"{self._name(name)} = {code}")

    def _first_line(self, branch: cst.If) -> Node:
        first = branch.body.body[0]
        if not isinstance(trees.first_step(first), cst.Assign | cst.Expr):
            raise Unsafe("the branch may be left at once")
        return first

    def keep_beside_running_best(self, pick: Node) -> None:
        assert isinstance(pick, cst.Call)
        flow = self.flow
        best = flow.made[flow.step_of(pick)][0].name
        score = next(e for e in map(flow.script.code, nodes.positional(pick)) if e != best)
        if any(self.edits.renamed.get(each) for each in (best, score)):
            best, score = (self.edits.renamed.get(each, each) for each in (best, score))
        sign = ">" if _EXTREMES[nodes.callee(pick)] == "max" else "<"
        indent = flow.script.module.default_indent
        body = "".join(f"\n{indent}{self._name(e)} = {code}" for e, code in self.kept.items())
        self.edits.before(flow.statements_around(pick)[0], f"if {score} {sign} {best}:{body}")

    def keep_all(self, pick: Node) -> None:
        """Beside the scores, and under the same keys."""
        flow, edits = self.flow, self.edits
        record = self._record(pick)
        line = flow.statements_around(record.step)[0]
        target = record.step.targets[0].target if isinstance(record.step, cst.Assign) else None
        index = nodes.index_of(target)
        key = flow.script.code(index) if index else None
        chosen_key = self._key(pick, record, key is not None)
        if (held := self._held_already(key)) is None:
            held = edits.new_name("candidates", "fitted")
            edits.before(self.loop, f"{held} = {'{}' if key else '[]'}")
            value = ", ".join(self.kept.values())
            listed = f"({value})" if len(self.kept) > 1 else value
            edits.after(line, f"{held}[{key}] = {value}" if key else f"{held}.append({listed})")
        self.lines.append(f"{', '.join(map(self._name, self.kept))} = {held}[{chosen_key}]")

    def _held_already(self, key: str | None) -> str | None:
        """The `models` of `for key, model in models.items()`."""
        loop, code = self.loop, self.flow.script.code
        if not isinstance(loop, cst.For) or nodes.callee(loop.iter) != "items":
            return None
        inside = [e for step in self.flow.steps_in(loop.body) for e in self.flow.made[step]]
        if any(e.kind != "change" and e.name in (key, *self.kept) for e in inside):
            return None
        own, models = [each.name for each in self.flow.made[loop]], nodes.receiver(loop.iter)
        is_plain = isinstance(models, cst.Name) and own == [key, *self.kept.values()]
        return code(models) if is_plain and models else None

    def _record(self, pick: Node) -> Binding:
        """The one step that adds a candidate's scores to what the pick is made from."""
        flow = self.flow
        reads = [e for e in flow.find(pick, cst.Name) if flow.is_variable(e)]
        found: dict[Binding, None] = {}
        for read in reads:
            sources = flow.sources(read)
            changes = [each for each in sources if each.kind == "change"]
            if any(flow.is_within(each.step, self.loop) for each in changes):
                starts = [each for each in sources if each.kind != "change"]
                if len(starts) != 1 or not self._is_empty(starts[0]):
                    raise Unsafe(f"{read.value} has other entries")
                found.update(dict.fromkeys(changes))
                continue
            for each in sources:
                if each.value and each.kind == "assignment" and self._is_table(each.value):
                    reads += [e for e in flow.reads[each.step] if e not in reads]
        if len(found) != 1:
            raise Unsafe("the scores are not recorded in one place")
        (record,) = found
        step = record.step
        target = step.targets[0].target if isinstance(step, cst.Assign) else None
        is_keyed = isinstance(target, cst.Subscript) and target.value is record.node
        is_listed = nodes.callee(record.value) == "append"
        if not is_keyed and not (is_listed and nodes.receiver(record.value) is record.node):
            raise Unsafe("the scores are recorded in an unusual way")
        return record

    def _is_empty(self, start: Binding) -> bool:
        flow, value = self.flow, start.value
        is_bare = isinstance(value, cst.List | cst.Dict) and not value.elements
        is_made = nodes.callee(value) in ("dict", "list") and not getattr(value, "args", ())
        is_beside = flow.loops_around(start.step) == flow.loops_around(self.loop)[1:]
        return is_beside and (is_bare or is_made or nodes.callee(value) in ("empty", "zeros"))

    def _is_table(self, value: Node) -> bool:
        calls = self.flow.find(value, cst.Call)
        is_reindexed = any(nodes.argument(each, "ignore_index") for each in calls)
        return not is_reindexed and all(nodes.callee(each) in _TABLES for each in calls)

    def _key(self, pick: Node, record: Binding, is_keyed: bool) -> str:
        """The code for the key or the position of the record that is picked."""
        flow = self.flow
        starts = [each for each in flow.sources(record.node) if each.kind != "change"]
        is_dict = isinstance(starts[0].value, cst.Dict) or nodes.callee(starts[0].value) == "dict"
        for row in flow.find(pick, cst.Subscript):  # An end of a sorted table.
            place, rows = flow.script.code(row.slice[0]), row.value
            if isinstance(rows, cst.Attribute) and rows.attr.value == "iloc" and place in _ENDS:
                self._check_table(rows.value, record, is_dict)
                return f"{self.edits.code(rows.value)}.index[{place}]"
        if not isinstance(pick, cst.Call):
            raise Unsafe("the pick is not understood")
        name, code = nodes.callee(pick), self.edits.code(pick)
        given = next(iter(nodes.positional(pick)), None) or nodes.receiver(pick)
        scores = self.edits.code(record.node)
        is_direct = nodes.is_name(given, record.name)
        if name in ("argmax", "argmin") and is_direct and not is_dict and len(pick.args) < 2:
            return self._named(pick, None) or code
        if name in ("idxmax", "idxmin") and given and not pick.args:
            self._check_table(given, record, is_dict)
            return self._named(pick, None) or code
        if name not in _EXTREMES or len(nodes.positional(pick)) > 1:
            raise Unsafe("the pick is not understood")
        view = nodes.callee(given) if nodes.is_name(nodes.receiver(given), record.name) else ""
        has_key = nodes.argument(pick, "key") is not None
        if is_dict and has_key and (is_direct or view == "keys"):
            return self._named(pick, None) or code
        if is_dict and has_key and view == "items":
            return self._named(pick, 0) or f"{self._named(pick, None) or code}[0]"
        if is_dict and not has_key and view == "values":
            return f"{_EXTREMES[name]}({scores}, key={scores}.get)"
        if is_direct and not is_keyed:
            return f"{scores}.index({self._named(pick, None) or code})"
        if is_direct and not is_dict and not has_key:
            return f"{scores}.arg{_EXTREMES[name]}()"
        raise Unsafe("the pick is not understood")

    def _named(self, pick: Node, place: int | None) -> str | None:
        """The variable that takes the pick's result, if one does on every path."""
        flow = self.flow
        around = flow.statements_around(pick)
        if any(isinstance(each, cst.If) and not flow.is_within(self.loop, each) for each in around):
            return None
        made = [e for e in flow.made[flow.step_of(pick)] if e.value is pick and e.place == place]
        return self.edits.code(made[0].node) if made and made[0].kind == "assignment" else None

    def _check_table(self, table: Node, record: Binding, is_dict: bool) -> None:
        """Its rows must be labelled with the records' keys or positions."""
        flow, turns = self.flow, 0
        node: Node | None = table
        while not nodes.is_name(node, record.name):
            if isinstance(node, cst.Name) and len(flow.sources(node)) == 1:
                node = next(iter(flow.sources(node))).value
            elif isinstance(node, cst.Attribute | cst.Subscript):
                turns += isinstance(node, cst.Attribute) and node.attr.value == "T"
                node = node.value
            elif isinstance(node, cst.Call) and nodes.callee(node) in ("DataFrame", "Series"):
                turns += is_dict and nodes.callee(node) == "DataFrame"
                if nodes.argument(node, "index") and not is_dict:
                    raise Unsafe("the table has labels of its own")
                node = next(iter(nodes.positional(node)), None)
            elif node is not None and nodes.callee(node) in _TABLES and self._is_table(node):
                node = nodes.receiver(node)
            else:
                raise Unsafe("the table is not understood")
        if turns % 2:
            raise Unsafe("the table's rows are not the candidates")
