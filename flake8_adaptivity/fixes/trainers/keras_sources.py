"""Validation data for Keras, where it reads its rows from folders or from a catalogue.

The files or the catalogue's rows are split, so the sides stay apart however the batches are
shuffled. A split of the batches by `take` and `skip` would not.
"""

from typing import NamedTuple

import libcst as cst

from flake8_adaptivity.fixes import nodes
from flake8_adaptivity.fixes.script import Unsafe
from flake8_adaptivity.fixes.steering import final, naming
from flake8_adaptivity.fixes.steering.edits import Edits, call_statement
from flake8_adaptivity.fixes.steering.flow import Flow
from flake8_adaptivity.fixes.steering.trees import Node
from flake8_adaptivity.fixes.trainers import libraries, origins
from flake8_adaptivity.fixes.trainers.arguments import add_arguments
from flake8_adaptivity.fixes.trainers.origins import Origin
from flake8_adaptivity.fixes.trainers.runs import Runs, attempted
from flake8_adaptivity.holdouts import names

_SHARE = "validation_split=0.2"


class Sides(NamedTuple):
    """`name` is what the test data is called, and `at` the statement that first needs it."""

    train: Origin
    test: Origin
    name: str
    at: cst.BaseStatement


def use_existing(runs: Runs, sides: Sides, edits: Edits) -> str:
    """Returns the name of the validation data, as `carve` does."""
    flow = runs.flow
    for name in dict.fromkeys(each.name for each in flow.bindings):
        if names.role_in(name) == "validation":
            with attempted():
                found = origins.origin_at(flow, name, sides.at)
                if _is_held_out(runs, found, sides):
                    return _prepared(flow, name, found, sides, edits)
    raise Unsafe("there is no validation set")


def _reads_a_folder(flow: Flow, node: Node) -> bool:
    return _is_a_generator(node) or libraries.is_a(flow, node, "folder_dataset")


def _is_a_generator(node: Node) -> bool:
    return nodes.callee(node) in libraries.members("flows")


def _is_held_out(runs: Runs, found: Origin, sides: Sides) -> bool:
    flow, own, train = runs.flow, found.root, sides.train.root
    if not isinstance(own, cst.Call) or nodes.callee(own) != nodes.callee(sides.test.root):
        return False
    if not _reads_a_folder(flow, own):
        is_known = libraries.is_a(flow, own, "catalogue")
        return is_known and origins.are_apart(runs.rows, found, sides.train)
    if not isinstance(train, cst.Call) or not _reads_a_folder(flow, train):
        return False
    folders = (origins.value_of(flow, _folder(each).value) for each in (own, train))
    is_same = len({flow.script.code(each) for each in folders if each}) == 1
    if not nodes.argument(own, "subset"):
        return not is_same
    subsets = [origins.text_of(nodes.argument(each, "subset")) for each in (own, train)]
    keys = ("validation_split",) if _is_a_generator(own) else ("validation_split", "seed")
    given = ([nodes.argument(each, key) for each in (own, train)] for key in keys)
    is_one_split = all(a is b or (a and b and a.deep_equals(b)) for a, b in given)
    return is_same and is_one_split and subsets == ["validation", "training"]


def _folder(loader: cst.Call) -> cst.Arg:
    return libraries.required(loader, "folder", "directory")


def _prepared(flow: Flow, name: str, found: Origin, sides: Sides, edits: Edits) -> str:
    """With the steps of the test set, if it has had none."""
    ours, theirs = (origins.recipe(flow, each) for each in (found, sides.test))
    if any(nodes.callee(each) == "repeat" for each in found.steps):
        raise Unsafe("the validation set has no end")
    if ours == theirs:
        return name
    if found.steps:
        raise Unsafe("the two sets are prepared in different ways")
    prepared = edits.new_name(f"{name}_prepared")
    steps = origins.repeated(flow, sides.test.preparation, sides.at)
    edits.before(sides.at, f"{prepared} = {name}{steps}")
    return prepared


def carve(runs: Runs, sides: Sides, edits: Edits) -> str:
    flow, train, test, at = runs.flow, sides.train.root, sides.test.root, sides.at
    if not isinstance(train, cst.Call) or not isinstance(test, cst.Call):
        raise Unsafe("it is not known how the data is read")
    if nodes.callee(train) != nodes.callee(test) or any(e.star for e in (*train.args, *test.args)):
        raise Unsafe("the two sets may be of different kinds")
    if any(nodes.callee(each) in libraries.members("counts_rows") for each in sides.train.steps):
        raise Unsafe("a stated length would no longer line up")
    if libraries.is_a(flow, train, "catalogue"):
        maker, options = _from_the_catalogue(flow, train, sides, edits)
    elif _reads_a_folder(flow, train) and not sides.train.cuts:
        maker, options = _from_the_folder(flow, train, test, at, edits)
    else:
        raise Unsafe("the data may come in another order in each epoch")
    name = naming.for_validation(edits, sides.name)
    edits.before(at, call_statement(flow, at, f"{name} = {maker}", options))
    if steps := origins.repeated(flow, sides.test.preparation, at):
        edits.before(at, f"{name} = {name}{steps}")
    return name


def _from_the_catalogue(
    flow: Flow, train: cst.Call, sides: Sides, edits: Edits
) -> tuple[str, list[str]]:
    """The function and the arguments that load the validation data."""
    asked = nodes.argument(train, "split")
    texts = flow.find(asked, cst.SimpleString) if asked else []
    own = [each for each in texts if names.role_of_path(each.raw_value) == "train"]
    if len(own) != 1 or not own[0].raw_value.isidentifier():
        raise Unsafe("the training set is not one whole split")
    for each in train.args:
        origins.check_holds(flow, each, sides.at)
    split = own[0].raw_value
    edits.change(own[0], value=final.quoted(flow, f"{split}[:80%]"))
    options = origins.listed(flow, train, ("split", "with_info", "shuffle_files"))
    return flow.script.code(train.func), [*options, f"split={final.quoted(flow, f'{split}[80%:]')}"]


def _from_the_folder(
    flow: Flow, train: cst.Call, test: cst.Call, at: Node, edits: Edits
) -> tuple[str, list[str]]:
    """The test set's call, for the other subset of the training folder."""
    if any(nodes.argument(e, key) for e in (train, test) for key in ("subset", "validation_split")):
        raise Unsafe("the folder is split already")
    if isinstance(
        origins.value_of(flow, nodes.argument(test, "labels")), cst.Name | cst.List | cst.Call
    ):
        raise Unsafe("the labels are listed for the test folder")
    folder, own = _folder(train), _folder(test)
    for each in (folder, *(e for e in test.args if e is not own)):
        origins.check_holds(flow, each.value, at)
    if _is_a_generator(train):
        maker = f"{_split_generators(flow, train, test, at, edits)}.{nodes.callee(test)}"
        shared, dropped = [], ["save_to_dir"]
    else:
        maker, dropped = flow.script.code(test.func), ["seed", "shuffle"]
        shared = [_SHARE, _seed(flow, train, at)]
    training, validation = (f"subset={final.quoted(flow, e)}" for e in ("training", "validation"))
    is_seeded = nodes.argument(train, "seed") is not None
    add_arguments(train, edits, [*shared[:1], training, *([] if is_seeded else shared[1:])])
    others = origins.listed(flow, test, ("directory", *dropped))[0 if own.keyword else 1 :]
    return maker, [flow.script.code(folder.value), *others, *shared[:1], validation, *shared[1:]]


def _seed(flow: Flow, train: cst.Call, at: Node) -> str:
    """Both subsets have to be cut from one shuffled list. A sorted one ends with the last class."""
    seed, shuffles = nodes.argument(train, "seed"), nodes.argument(train, "shuffle")
    if shuffles and not nodes.is_name(shuffles, "True"):
        raise Unsafe("the files are not shuffled")
    if seed is None:
        return "seed=0"
    if not isinstance(origins.value_of(flow, seed), cst.Integer):
        raise Unsafe("the seed may differ between the two subsets")
    origins.check_holds(flow, seed, at)
    return f"seed={flow.script.code(seed)}"


def _split_generators(flow: Flow, train: cst.Call, test: cst.Call, at: Node, edits: Edits) -> str:
    """That of the test set serves, as it augments nothing. Without a subset it gives all."""
    plain = nodes.receiver(test)
    assert plain is not None
    for made in dict.fromkeys(origins.value_of(flow, e) for e in (nodes.receiver(train), plain)):
        if not isinstance(made, cst.Call) or not libraries.is_a(flow, made, "image_generator"):
            raise Unsafe("the generator is not known")
        if nodes.argument(made, "validation_split") or any(each.star for each in made.args):
            raise Unsafe("the generator may have a split already")
        add_arguments(made, edits, [_SHARE])
    origins.check_holds(flow, plain, at)
    return edits.code(plain)
