"""Rename what a Lightning module logs as a test result while it validates."""

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import naming
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.labels import Text
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import libraries, origins
from flake8_adaptivity.fixes.trainers.classes import Members
from flake8_adaptivity.fixes.trainers.runs import Runs
from flake8_adaptivity.holdouts import names


def relabel(runs: Runs, module: Members, edits: Edits) -> None:
    flow = runs.flow
    validating, testing = (
        [e.step for name, e in module.named.items() if word in names.words_of(name)]
        for word in ("validation", "test")
    )
    said = [node for hook in validating for node in flow.walk(hook) if runs.means_test(node)]
    texts = [each for each in said if isinstance(each, Text)]
    if texts != said:
        raise Unsafe("a hook would keep a validation result under the name of a test result")
    keys = {key for each in texts if (key := origins.text_of(each))}
    shared = (e for hook in testing for e in flow.find(hook, cst.Name))
    if texts and any("validation" in names.words_of(each.value) for each in shared):
        raise Unsafe("one label would stand for validation results and test results")
    for each in flow.find(flow.script.module, cst.SimpleString):
        is_key = any(key in each.raw_value for key in keys)
        if any(naming.is_same(each.raw_value, key) for key in keys):
            raise Unsafe(f"{each.value} is taken")
        if _is_monitored(runs, each) and naming.test_words(each.value):
            if not is_key:
                raise Unsafe(f"it is not seen where {each.value} is logged")
            texts.append(each)
        elif is_key and not any(flow.is_within(each, hook) for hook in validating + testing):
            raise Unsafe(f"{each.value} is used elsewhere too")
    for text in texts:
        edits.change(text, value=naming.relabelled(text.value))


def _is_monitored(runs: Runs, text: Node) -> bool:
    parent, wanted = runs.flow.parents[text], libraries.members("monitors")
    if isinstance(parent, cst.DictElement):
        return origins.text_of(parent.key) in wanted
    if not isinstance(parent, cst.Arg):
        return False
    is_first = libraries.is_a(runs.flow, runs.flow.parents[parent], "monitoring")
    return nodes.is_name(parent.keyword, *wanted) or (is_first and not parent.keyword)
