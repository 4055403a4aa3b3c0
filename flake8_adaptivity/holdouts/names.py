"""Every guess that is made from how a name is spelled. Names count only where provenance ends."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

_ROLES = {
    **dict.fromkeys(["test", "testing", "holdout", "heldout", "held", "te", "tst"], "test"),
    **dict.fromkeys(["val", "vali", "valid", "validation", "validate", "dev"], "validation"),
    **dict.fromkeys(["train", "training", "trainval", "trn", "tr"], "train"),
}
# These tell what a side of a split is for, but are too vague to make a holdout by themselves.
_TUNING = re.compile(r"[xy]?(cv|va|vl|vld|es|stop|stopping|tune|tuning|cal|calib|calibration)")
# Beside validation data this is the test set. Alone, it may be either.
_EVALUATION = ("eval", "evaluation", "evl")
_FEATURES = frozenset(["x", "xs", "features", "feature", "feats", "feat", "inputs"])
_LABELS = frozenset(
    ["y", "ys", "label", "labels", "target", "targets", "truth", "gt", "lbl", "lbls"]
)
_DATA = frozenset(
    [
        "data",
        "set",
        "sets",
        "dataset",
        "datasets",
        "loader",
        "loaders",
        "dataloader",
        "dl",
        "ds",
        "df",
        "frame",
        "iter",
        "iterator",
        "queue",
        "generator",
        "gen",
        "batches",
        "pool",
        "mask",
        "idx",
        "index",
        "indices",
        "ids",
        "images",
        "imgs",
        "image",
        "img",
        "input",
        "samples",
        "examples",
        "texts",
        "sentences",
        "corpus",
        "ratings",
        "arr",
        "array",
        "matrix",
        "split",
        "dmatrix",
        "edge",
        "edges",
    ]
)
_NOT_DATA = frozenset(
    [
        "acc",
        "accs",
        "accuracy",
        "accuracies",
        "loss",
        "losses",
        "score",
        "scores",
        "error",
        "errors",
        "err",
        "pred",
        "preds",
        "predict",
        "predicted",
        "prediction",
        "predictions",
        "prob",
        "probs",
        "proba",
        "hat",
        "size",
        "sizes",
        "len",
        "length",
        "num",
        "n",
        "count",
        "path",
        "paths",
        "dir",
        "file",
        "files",
        "filename",
        "name",
        "names",
        "fn",
        "func",
        "transform",
        "transforms",
        "step",
        "steps",
        "time",
        "ratio",
        "frac",
        "fraction",
        "pct",
        "percent",
        "result",
        "results",
        "metric",
        "metrics",
        "auc",
        "f1",
        "rmse",
        "mse",
        "mae",
        "r2",
        "correct",
        "every",
        "freq",
        "interval",
        "kwargs",
        "args",
        "config",
        "cfg",
        "params",
        "sampler",
        "history",
        "is",
        "use",
        "has",
        "do",
        "only",
        "mode",
        "output",
        "outputs",
        "logits",
        "best",
        "case",
        "cases",
        "id",
        "shape",
        "dim",
        "batch",
        "epoch",
        "epochs",
        "writer",
        "log",
    ]
)
_SELECTORS = ("mask", "idx", "index", "indices", "ids")
_FOLDERS_OF_A_SPLIT = _FEATURES | _LABELS | {"image", "img", "mask"}
_LINE_FORMATS = (".txt", ".csv", ".tsv", ".jsonl", ".lst", ".list", ".scp")
_SUFFIXES = "|".join(sorted(_FEATURES | _LABELS | _DATA, key=len, reverse=True))
_GLUED = re.compile(rf"([xyd])?(test|train|valid|val)({_SUFFIXES})?")

SCORER = re.compile(
    r"(?i)^_*(?:(?:run|do|get|compute|calc\w*?|model|batch)_?)?(?:eval|test|valid|score|scoring|accuracy)"
)
NOT_A_SCORER = re.compile(
    r"(?i)data|load|set\b|split|predict|prep|transform|plot|save|sampl|gen|instance|feed"
)
_MEASURE = re.compile(r"(?i)^_*(calc|comput|measure)|eval|metric|scor(e|ing)")
DATA_SOURCE = re.compile(r"(?i)data|set|load|split|read|corpus|mnist|cifar|folder|fetch")
LOADER_CLASS = re.compile(r"(Loader|Dataset)$")
PREPROCESSOR = re.compile(
    r"(?i)token|transform|process|scal|encod|vector|augment|norm|pad|collate|feature"
)
TRAINING_METHOD = re.compile(r"fit|train|test|eval|valid|step|score|optim|learn")
# Many projects have such a class, which is called with each score and has a flag to stop by.
STOPPER = re.compile(r"(?i)early_?stop")
RECORDER = re.compile(r"(?i)logg|record|writer|meter$|history|track|monitor")
# As a variable's whole name, one of these is too common to make a holdout.
BARE = ("val", "valid")
LOSS = re.compile(r"(?i)loss|crit|entropy")
FOLDS = re.compile(r"(?i)fold(?!er)|cross_?val|(^|_)cv($|_)")
SUBSETS = frozenset(["Subset", "take", "skip", "select", "sample", "head", "tail"])
MAGNITUDE = re.compile(r"f?abs|absolute|square")
POWER = re.compile(r"pow(er)?")
POSITION_OF_BEST = re.compile(r"(nan)?(arg|idx)(max|min)|argsort")
PLOT_LIMITS = re.compile(r"(set_)?[xy](lim|ticks)|axis|[hv]lines|text|annotate")
NETWORK = re.compile(
    r"(?i)model|net|clf|classifier|regressor|estimator|predictor|forward|infer|cnn|mlp"
)
# Where this is imported, and no numerical library is, tests are tests of code.
UNIT_TEST_LIBRARY = "unittest"

# The arguments by which a loader is told what to load.
SPLIT = "split"
SPLIT_ARGUMENTS = frozenset(
    [SPLIT, "flag", "mode", "subset", "phase", "partition", "set", "set_name", "data_type", "stage"]
)
# Where a data set keeps which rows it has. Its `mode` may only say whether they are augmented.
SPLIT_ATTRIBUTES = (SPLIT, "subset", "partition", "set_name")
TRAIN_ARGUMENTS = frozenset(["train", "is_train", "training", "is_training"])
# Layers take this one too, and pass it on to each other.
TRAINING_MODE = "training"
TEST_ARGUMENTS = ("test", "is_test")
SPLIT_NAMES = ("test", "train", "val", "valid", "validation", "dev")

# The members of networks, and of their outputs.
PARAMETER_METHODS = ("parameters", "named_parameters")
FORWARD_METHODS = (".forward", ".call")
OWN_LOSS = "loss"

# The attributes of data that hold none of its rows.
METADATA = frozenset(
    [
        "columns",
        "dtype",
        "dtypes",
        "device",
        "ndim",
        "classes",
        "class_names",
        "class_to_idx",
        "class_indices",
        "batch_size",
        "num_features",
        "num_classes",
        "num_node_features",
        "name",
        "names",
        "feature_names",
        "column_names",
        "features",
        "vocab",
        "transform",
        "tokenizer",
        "collate_fn",
    ]
)
# Each with the part of its tag.
SIZE_ATTRIBUTES = {
    "shape": "shape",
    **dict.fromkeys(["size", "num_examples", "samples", "num_rows", "n"], "size"),
}
# The attributes in which a data set keeps its rows, or says which files have them.
ROW_ATTRIBUTES = frozenset(
    ["data", "targets", "labels", "samples", "imgs", "test_data", "test_list", "resources"]
)
# The attributes of a table that do not have its rows.
NO_COLUMNS = ("T", "columns", "dtypes", "shape")
# What adds up hits, and what may be done to them first.
TOTALS = ("sum", "mean", "count_nonzero", "reduce_mean", "reduce_sum", "average")
CONVERSIONS = ("float", "double", "int", "long", "type", "astype", "cast", "to", "cpu", "numpy")
# These give the same rows, to be indexed in another way.
TABLE_VIEWS = frozenset(["loc", "iloc", "at", "iat", "values", "T"])
VIEW_ATTRIBUTES = TABLE_VIEWS | {"data", "flat"}

# What the spelling of a library call suggests that it does.
FILE_WRITER = re.compile(r"save(?!fig)|dump$|to_?(csv|json|pickle|parquet|excel|hdf|sql|file)$")
FILE_READER = re.compile(r"load(?!s|_state)|read_|genfromtxt|fromfile")
CONSTRUCTOR = re.compile(r"[A-Z]|make_")
COPY_ARGUMENT = "copy"
OUTPUT_ARGUMENTS = ("out", "file")
COMPUTES_GRADIENTS, APPLIES_GRADIENTS = "backward", "step"


def _shape_of(character: str) -> str:
    if character.isascii():
        return character
    if unicodedata.category(character)[0] not in "LM":
        return "_"
    # A script without case runs into a Latin word, as in 数据test, so it counts as a break.
    return "A" if character.isupper() else "_" if unicodedata.category(character) == "Lo" else "a"


def words_of(name: str) -> list[str]:
    return list(_words_of(name))


@lru_cache(maxsize=4096)
def _words_of(name: str) -> list[str]:
    found: list[str] = []
    # The letters of any script are matched by their case.
    shape = name if name.isascii() else "".join(map(_shape_of, name))
    for match in re.finditer(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", shape):
        word = name[match.start() : match.end()]
        glued = _GLUED.fullmatch(word.lower())
        found += [part for part in glued.groups() if part] if glued else [word.lower()]
    return found


@lru_cache(maxsize=4096)
def role_in(name: str) -> str | None:
    """The role that a name's words mention. A name with two, such as `val_test`, has none."""
    roles = {_ROLES[word] for word in words_of(name) if word in _ROLES}
    return "train" if roles == {"train", "validation"} else roles.pop() if len(roles) == 1 else None


@lru_cache(maxsize=4096)
def data_named(name: str) -> tuple[str, str] | None:
    """The role and the part of the data that a variable's name suggests, such as `y_test`."""
    role, words = role_in(name), set(words_of(name))
    others = words - _ROLES.keys()
    if (
        role is None
        or words & _NOT_DATA
        or not (words & (_FEATURES | _LABELS | _DATA) or not others)
    ):
        return None
    if not others and words & {
        "val",
        "valid",
        "te",
        "tr",
        "testing",
        "training",
        "validate",
        "held",
    }:
        return None
    return role, part_named(name)


@lru_cache(maxsize=4096)
def part_named(name: str) -> str:
    words = set(words_of(name))
    if words & _NOT_DATA or bool(words & _LABELS) == bool(words & _FEATURES):
        return "both"
    return "labels" if words & _LABELS else "features"


@lru_cache(maxsize=4096)
def is_duration(name: str) -> bool:
    return any(word in ("time", "times", "duration", "seconds") for word in words_of(name)[-1:])


def role_of_side(name: str) -> str | None:
    """The role that a name gives to data which is known to be held out."""
    role = role_in(name)
    if role is None and any(map(_TUNING.fullmatch, words_of(name))):
        return "validation"
    return role if role != "train" and data_named(name + "_data") else None


@lru_cache(maxsize=4096)
def role_of_path(text: str) -> str | None:
    """The role that a split's name, or the last telling part of a path, suggests."""
    for part in reversed(re.split(r"[/\\\[]", text)) if len(text) < 300 else ():
        role = role_in(part)
        # Any data is "training data" to someone. Only `train` is the name of a split.
        if role is not None:
            return role if role != "train" or "train" in words_of(part) else None
    return None


def role_of_ending(path: str) -> str | None:
    """Of a path's last part, or of the folder that a file lies in. A bare word is no path."""
    parts = [each for each in re.split(r"[/\\]", path) if each]
    if not parts or not ("/" in path or "." in path):
        return None
    if len(parts) > 1 and parts[-1].lower().removesuffix("s") in _FOLDERS_OF_A_SPLIT:
        parts.pop()
    return role_of_path("/".join(parts[-2:] if "." in parts[-1] else parts[-1:]))


def may_list_examples(path: str) -> bool:
    """Whether a text file may have an example on each line, unlike settings, logs or results."""
    name = re.split(r"[/\\]", path)[-1]
    return name.endswith(_LINE_FORMATS) and _NOT_DATA.isdisjoint(words_of(name))


@lru_cache(maxsize=4096)
def is_data_source(callee: str) -> bool:
    return bool(DATA_SOURCE.search(callee))


@lru_cache(maxsize=4096)
def member_named(name: str) -> tuple[str, str] | None:
    """Like `data_named`, for a key or an attribute, where a bare `val` is enough."""
    return data_named(name) or (data_named(name + "_data") if name in BARE else None)


@lru_cache(maxsize=4096)
def is_scorer(callee: str) -> bool:
    return bool(SCORER.search(callee)) and not NOT_A_SCORER.search(callee)


@lru_cache(maxsize=4096)
def may_measure(callee: str) -> bool:
    return is_scorer(callee) or bool(_MEASURE.search(callee) and not NOT_A_SCORER.search(callee))


@lru_cache(maxsize=4096)
def as_evaluation(name: str) -> str | None:
    """For a name such as `eval_loader`, what it would be if it said `test`."""
    words = words_of(name)
    renamed = "_".join("test" if word in _EVALUATION else word for word in words)
    return renamed if len(words) > 1 and not role_in(name) and data_named(renamed) else None


@lru_cache(maxsize=4096)
def without_role(name: str) -> frozenset[str]:
    return frozenset(words_of(name)).difference(_ROLES)


def may_mean_usable(name: str) -> bool:
    """Whether a name such as `valid_mask` may only pick the rows that are fit for use."""
    words = set(words_of(name))
    return "valid" in words and not words.isdisjoint(_SELECTORS)


def says_test(name: str) -> bool:
    return "test" in words_of(name)


@lru_cache(maxsize=4096)
def is_other_mask(name: str) -> bool:
    return "mask" in name and role_in(name) in ("train", "validation")


def is_fold_parameter(name: str, parameters: Collection[str]) -> bool:
    """Beside the whole data, as in `(X, y, train, test)`, `test` is the rows of a fold."""
    return name == "test" and ("X" in parameters or "x" in parameters)


def is_class_name(name: str) -> bool:
    return name[:1].isupper()


@lru_cache(maxsize=4096)
def is_data_class(dotted: str) -> bool:
    return "ata" in dotted


def is_loss_class(name: str) -> bool:
    return "Loss" in name


@lru_cache(maxsize=4096)
def may_build_optimizer(callee: str) -> bool:
    return not callee or is_class_name(callee) or "optim" in callee


def direction_of(callee: str) -> int:
    """1 for a function that picks the largest, -1 for the smallest, and 0 if it does not say."""
    return ("max" in callee) - ("min" in callee)


def works_in_place(callee: str, keywords: Collection[str]) -> bool:
    return "inplace" in keywords or callee == "at"
