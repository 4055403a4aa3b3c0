"""Make a region read validation data where it read test data, and keep its sizes true."""

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.loaders import libraries
from flake8_adaptivity.fixes.loaders.loader import definition
from flake8_adaptivity.fixes.loaders.region import Region
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.holdouts import names

# A smaller divisor is taken for a percentage or an interval, and a larger one for a count of rows.
_LEAST_ROWS = 101


def reads_of_test_data(region: Region) -> dict[cst.Name, tuple[Node, str]]:
    """Each read, the expression that has to go with it, and what comes for a loader `{}`."""
    flow, test = region.flow, region.test
    dataset = flow.sources(test.dataset) if isinstance(test.dataset, cst.Name) else frozenset()
    found: dict[cst.Name, tuple[Node, str]] = {}
    for read in filter(region.is_given, region.reads):
        sources = flow.sources(read)
        if any(flow.is_within(read, each.step) for each in test.bindings if test.call):
            continue
        if sources & test.bindings:
            _check_callee(flow, read)
            found[read] = read, "{}"
        elif any(each.step in region for each in sources):
            continue
        elif count := _count(region, read, "test"):
            found[read] = count
        elif sources & dataset and not isinstance(flow.parents[read], cst.Attribute):
            found[read] = read, "{}.dataset"
        elif region.rows.holding(read, "test") and not _is_a_summary(flow, read):
            raise Unsafe(f"{read.value} has no counterpart in the validation data")
    _check_divisors(region, found)
    return found


def switch(reads: dict[cst.Name, tuple[Node, str]], loader: str, edits: Edits) -> None:
    for read, (node, code) in reads.items():
        if code == "{}":
            edits.rename(read, loader)
        else:
            edits.replace(node, code.format(loader))


def resize_training(region: Region, dataset: str, edits: Edits) -> None:
    """The region's counts of training rows become those of the `dataset` that is left."""
    flow = region.flow
    for read in filter(region.is_given, region.reads):
        sources = flow.sources(read)
        is_own = sources & region.train.bindings or any(e.step in region for e in sources)
        if is_own or read in edits.changes or not (count := _count(region, read, "train")):
            continue
        node, code = count
        edits.replace(node, code.replace("{}.dataset", dataset).format(region.train.name))


def _count(region: Region, read: cst.Name, role: str) -> tuple[Node, str] | None:
    """The count of rows or batches that a read is, or is taken for."""
    flow = region.flow
    if counted := _counted(flow, read):
        return (counted, "len({}.dataset)") if _has_rows(region, read, role) else None
    loader = region.test if role == "test" else region.train
    kinds = set()
    for each in flow.sources(read):
        inner = flow.find(each.value, cst.Name) if each.value else []
        of = next((e for e in inner if _counted(flow, e) is each.value), None)
        if of and _has_rows(region, of, role):
            is_batches = flow.sources(of) & loader.bindings and _is_argument(flow, of)
            kinds.add("len({})" if is_batches else "len({}.dataset)")
        else:
            is_said = names.role_in(read.value) == role and _divides_a_sum(flow, read)
            kinds.add("len({}.dataset)" if is_said and _sizes_a_split(flow, read) else "")
    return (read, kinds.pop()) if len(kinds) == 1 and "" not in kinds else None


def _has_rows(region: Region, read: cst.Name, role: str) -> bool:
    """Not what is merely made from them, such as a list of classes."""
    loader = region.test if role == "test" else region.train
    said = names.data_named(read.value)
    is_own = read.value == loader.name or nodes.is_name(loader.dataset, read.value)
    return is_own or bool(said and said[0] == role and region.rows.holding(read, role))


def _sizes_a_split(flow: Flow, read: cst.Name) -> bool:
    uses = (use for each in flow.sources(read) for use in flow.readers(each))
    return any(libraries.calls(each, "split") for use in uses for each in flow.outward(use))


def _is_argument(flow: Flow, node: Node) -> bool:
    return isinstance(flow.parents[node], cst.Arg)


def _counted(flow: Flow, read: cst.Name) -> Node | None:
    """The `len(a)`, `len(a.dataset)`, `a.shape[0]` or `a.size(0)` around a name."""
    spellings = ("len({})", "len({}.dataset)", "{}.shape[0]", "{}.size(0)", "{}.__len__()")
    wanted = [each.format(read.value) for each in spellings] if flow.is_variable(read) else []
    around = list(flow.outward(read))[1:4]
    expressions = (each for each in around if isinstance(each, cst.Call | cst.Subscript))
    return next((each for each in expressions if flow.script.code(each) in wanted), None)


def _is_a_summary(flow: Flow, read: cst.Name) -> bool:
    parent = flow.parents[read]
    return isinstance(parent, cst.Attribute) and parent.attr.value.startswith("class")


def _divides_a_sum(flow: Flow, node: Node) -> bool:
    parent = flow.parents[node]
    if not isinstance(getattr(parent, "operator", None), cst.Divide | cst.DivideAssign):
        return False
    assert isinstance(parent, cst.BinaryOperation | cst.AugAssign)
    above = parent.left if isinstance(parent, cst.BinaryOperation) else parent.target
    sources = [each for read in flow.find(above, cst.Name) for each in flow.sources(read)]
    is_summed = any(isinstance(e.step, cst.AugAssign) and e.step is not parent for e in sources)
    return node is not above and is_summed


def _check_divisors(region: Region, switched: dict[cst.Name, tuple[Node, str]]) -> None:
    """A count of rows that is written out would be wrong for the new sets."""
    flow = region.flow
    kinds = cst.Integer, cst.Float
    numbers = [e for step in region.steps for kind in kinds for e in flow.in_step(step, kind)]
    for node in [*numbers, *(read for read in region.reads if read not in switched)]:
        values = [e.value for e in flow.sources(node)] if isinstance(node, cst.Name) else [node]
        is_large = any(
            isinstance(each, cst.Integer | cst.Float) and each.evaluated_value >= _LEAST_ROWS
            for each in values
        )
        is_of_batches = isinstance(node, cst.Name) and "batch" in node.value.lower()
        if is_large and not is_of_batches and _divides_a_sum(flow, node):
            raise Unsafe(f"{flow.script.code(node)} may be a count of rows")


def _check_callee(flow: Flow, read: cst.Name) -> None:
    """Code that is not rewritten must not call the validation data its test data."""
    call = flow.parents[flow.parents[read]]
    if not isinstance(call, cst.Call) or flow.function_of(call.func):
        return
    pending, says_test = [definition(flow, call.func)], False
    if pending == [None]:
        says_test = naming.says_test(nodes.callee(call))
        pending = [each for each in flow.functions if each.name.value == nodes.callee(call)]
    for node in pending:
        is_docstring = isinstance(node, cst.Expr) and isinstance(node.value, cst.BaseString)
        pending += node.children if node and not is_docstring else []
        if isinstance(node, cst.SimpleString | cst.FormattedStringText):
            says_test |= bool(naming.test_words(node.value))
    if says_test:
        raise Unsafe(f"{nodes.callee(call)} would call the validation data its test data")
