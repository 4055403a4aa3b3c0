"""The rewrites for a leak, with the one that reads best first."""

from collections.abc import Iterator

from flake8_adaptivity.fixes.leaks.in_place import fitted_in_place
from flake8_adaptivity.fixes.leaks.moving import moved_after_split, split_moved_up
from flake8_adaptivity.fixes.leaks.refits import not_refitted
from flake8_adaptivity.fixes.leaks.splits import leaks_from, trains_on_test_rows
from flake8_adaptivity.fixes.leaks.steps import statement_at
from flake8_adaptivity.fixes.leaks.training_side import given_training_side
from flake8_adaptivity.fixes.script import Proposal, Script
from flake8_adaptivity.results import Finding


def fit_on_training_rows(script: Script, finding: Finding) -> Iterator[Proposal]:
    line = statement_at(script, finding.location)
    if line is None:
        return
    places = (each.location for each in finding.chain if each.kind == "holdout")
    holdout = next((script.node_at(each) for each in places), None)
    for leak in leaks_from(script, line):
        if trains_on_test_rows(leak.block, leak.split, holdout):
            continue
        yield from moved_after_split(leak)
        yield from fitted_in_place(leak)
        yield from split_moved_up(leak)
    yield from not_refitted(script, line)
    yield from given_training_side(script, line, holdout)
