"""Given some test data, find or carve the validation data that matches it.

A `Source` is one way to get it. `SOURCES` lists them, best first, and another kind of data, such
as a loader, is added there.
"""

from collections.abc import Callable

from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import carving, training, trees
from flake8_adaptivity.fixes.steering.edits import Edits
from flake8_adaptivity.fixes.steering.scoring import Scoring

# Gives, for each variable of `Scoring.test_data`, the one that holds validation data like it just
# before `Scoring.at`. It makes the edits that this takes, and sees to it that no steered model is
# trained on those rows. If it cannot, it raises `Unsafe`, and an earlier place is tried.
Source = Callable[[Scoring, Edits], dict[str, str]]


def existing(scoring: Scoring, edits: Edits) -> dict[str, str]:
    """A split that no steered model is trained on, and that is preprocessed as the test data is."""
    rows, flow = scoring.rows, scoring.rows.flow
    step = trees.first_step(scoring.at)
    named = {each.name for each in flow.bindings if rows.roles([each]) == {"validation"}}
    live = {name: flow.live(name, step) for name in sorted(named)}
    offered = {name: held for name, held in live.items() if rows.roles(held) == {"validation"}}
    found = training.partners(scoring, offered)
    trained_on = training.all_training_data(scoring)
    for test, name in found.items():
        if rows.steps(offered[name]) != rows.steps(scoring.test_data[test]):
            raise Unsafe(f"{name} is not preprocessed as {test} is")
        made = [each for each in offered[name] if each.kind != "change"]
        if not all(rows.are_disjoint(each, other) for each in made for other in trained_on):
            raise Unsafe(f"a model may be trained on the rows of {name}")
    if len({rows.cuts(each) for name in found.values() for each in offered[name]}) > 1:
        raise Unsafe("the validation data comes from several splits")
    spelled = set(found.values())
    if any(read.value in spelled for each in scoring.steps for read in flow.reads_by(each)):
        raise Unsafe("the validation data is scored there already")
    if any(each.name in found for each in scoring.copies):
        raise Unsafe("the validation data would be preprocessed under its own name")
    if any(flow.live(name, each) != offered[name] for name in spelled for each in scoring.steps):
        raise Unsafe("the validation data changes afterwards")
    return found


SOURCES: dict[str, Source] = {
    "Steer by the validation set": existing,
    "Split a validation set from the training data, and steer by it": carving.carved,
}
