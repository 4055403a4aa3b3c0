"""Write a comprehension that scores candidates as a loop, in which the chosen one can be kept."""

from collections.abc import Iterator

import libcst as cst

from flake8_adaptivity.fixes.script import Proposal, Script
from flake8_adaptivity.fixes.steering.arrays import flow_of
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.results import Finding

Comprehension = cst.ListComp | cst.DictComp
# What these see or bind would change with the scope.
_SCOPED = (cst.Lambda, cst.NamedExpr, cst.GeneratorExp, cst.Asynchronous)


def write_as_a_loop(script: Script, finding: Finding) -> Iterator[Proposal]:
    causes = [each for each in finding.steering.scores if each.is_cause]
    if not causes:
        return
    flow = flow_of(script)
    for node in filter(None, map(script.node_at, causes[0].calls)):
        step = flow.step_of(node)
        if isinstance(step, cst.Assign) and isinstance(step.value, Comprehension):
            if _can_be_written_out(flow, step, step.value):
                module = _written_out(flow, step, step.value)
                yield Proposal("Write the comprehension as a loop", module, prepares=True)
            return


def _can_be_written_out(flow: Flow, step: cst.Assign, value: Comprehension) -> bool:
    line, target = flow.parents[step], step.targets[0].target
    if not isinstance(line, cst.SimpleStatementLine) or len(line.body) + len(step.targets) > 2:
        return False
    return (
        isinstance(target, cst.Name)
        and all(each.value != target.value for each in flow.reads[step])
        and not isinstance(flow.script.scopes[target], cst.metadata.ClassScope)
        and value.for_in.inner_for_in is None
        and not any(isinstance(each, (*_SCOPED, cst.Comment)) for each in flow.walk(value))
    )


def _written_out(flow: Flow, step: cst.Assign, value: Comprehension) -> cst.Module:
    edits, head = Edits(flow.script), value.for_in
    for binding in flow.made[step]:
        if flow.is_within(binding.node, head.target) and _is_read_elsewhere(
            flow, step, binding.name
        ):
            name = edits.new_name(f"each_{binding.name.strip('_')}".strip("_"))
            for each in (binding.node, *flow.readers(binding)):
                if flow.is_within(each, value):
                    edits.rename(each, name)
    results, indent = flow.script.code(step.targets[0].target), flow.script.module.default_indent
    lines = [f"for {_code(edits, head.target)} in {_code(edits, head.iter)}:"]
    lines += [f"if {_code(edits, each.test)}:" for each in head.ifs]
    if isinstance(value, cst.DictComp):
        lines.append(f"{results}[{edits.code(value.key)}] = {_code(edits, value.value)}")
    else:
        lines.append(f"{results}.append({edits.code(value.elt)})")
    edits.replace(value, "{}" if isinstance(value, cst.DictComp) else "[]")
    edits.after(flow.parents[step], "\n".join(indent * at + e for at, e in enumerate(lines)))
    return edits.module()


def _is_read_elsewhere(flow: Flow, step: cst.Assign, name: str) -> bool:
    """Whether a loop's variable of that name might hide another. Other loops bind their own."""
    reads = [e for other in flow.steps for e in flow.reads[other] if e.value == name]
    return any(
        not flow.sources(read)
        or not all(
            source.kind == "item"
            and flow.is_within(read, source.step)
            and (source.step is step or not flow.is_within(step, source.step))
            for source in flow.sources(read)
            if source.kind != "change"
        )
        for read in reads
    )


def _code(edits: Edits, node: cst.CSTNode) -> str:
    """Outside of the comprehension's brackets, code of several lines needs its own."""
    code = edits.code(node)
    return f"({code})" if "\n" in code else code
