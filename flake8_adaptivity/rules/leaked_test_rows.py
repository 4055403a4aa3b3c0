"""ADA401 and ADA402: test rows reach a model's training, or a step that prepares its data."""

from collections.abc import Hashable, Iterator

from flake8_adaptivity.facts import wording
from flake8_adaptivity.facts.places import calls_to
from flake8_adaptivity.facts.uses import FileFacts
from flake8_adaptivity.holdouts import naming
from flake8_adaptivity.language.nodes import Origin
from flake8_adaptivity.leaks.judging import Fault, Leak
from flake8_adaptivity.leaks.rows import Overlap
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.results import Cause, Finding, Step, StepKind

TRAINING, PREPARATION = "ADA401", "ADA402"

_ROWS = {
    Overlap.BEFORE_THE_SPLIT: "data that includes the rows of {}",
    Overlap.HELD_OUT: "the rows of {}",
    Overlap.OTHER_SPLIT: "a side of another split, which shares rows with {}",
    Overlap.OTHER_SAMPLE: "another sample of the same data, which can share rows with {}",
    Overlap.OTHER_LOAD: "the rows that are loaded again as {}",
}
_PROBLEMS = {
    Fault.TRAINED: "the model is trained on {rows}, and is then scored on them",
    Fault.REPEATED: "rows are oversampled before {name} is split off, so training sees them too",
    Fault.LABELS: "{step} learns from the labels of {rows}, and shapes the features",
    Fault.ROWS: "{step} learns from {rows}",
}
_REMEDIES = {
    Fault.TRAINED: "train on the training rows alone, and refit on all only after the last score",
    Fault.REPEATED: "split first, and oversample the training rows alone",
    Fault.LABELS: "split first, and let it learn from the training rows alone",
    Fault.ROWS: "let it learn from the training rows alone, and apply the result to both sides",
}


def code_of(file: FileFacts, holdout: Holdout) -> str:
    """The rule that a holdout breaks, if any."""
    faults = {leak.fault for _, leak in file.leaks if holdout in leak.spoils}
    return TRAINING if faults - {Fault.ROWS} else PREPARATION if faults else ""


def check(file: FileFacts, code: str, found: list[Finding]) -> Iterator[Finding]:
    """A test set with ADA401 has no ADA402, and a call that is `found` to tune has neither."""
    tuning = {each.location for each in found if each.code in ("ADA201", "ADA202")}
    spoilt = {leak.holdout for _, leak in file.leaks if leak.fault is not Fault.ROWS}
    causes: set[Hashable] = set()
    for function, leak in sorted(file.leaks, key=lambda each: each[1].fault.value):
        is_mild = leak.fault is Fault.ROWS
        if (code == PREPARATION) != is_mild or (is_mild and leak.holdout in spoilt):
            continue
        places = {leak.origin.span, leak.cause.span[:2]}
        is_new = causes.isdisjoint(places)
        causes |= places
        is_new = is_new and file.places.nearest(leak.origin) not in tuning
        if is_new and not file.is_reported_elsewhere(code, leak.origin.span):
            yield _finding(file, code, function, leak)


def _finding(file: FileFacts, code: str, function: str, leak: Leak) -> Finding:
    holdout, places = leak.holdout, file.places
    name = naming.name_of(holdout, places.checked.path)
    title = name or f"{holdout.role} set"
    quoted = wording.quote(name) if name else f"the {title}"
    step = leak.name if leak.name[:1].isupper() else f"{leak.name}()"
    rows = _ROWS[leak.overlap].format(quoted)
    problem = _PROBLEMS[leak.fault].format(rows=rows, name=quoted, step=step)
    remedy = _REMEDIES[leak.fault]
    if leak.overlap is Overlap.OTHER_SPLIT:
        remedy = "split once, or fit again on the training side of the new split"
    links: list[tuple[StepKind, Origin | None, str]] = [
        ("leak", leak.origin, "it repeats rows" if not leak.name else f"it learns from {rows}"),
        ("holdout", leak.split or holdout.origin, holdout.reason),
        ("fit", leak.fit, "the model is trained"),
        ("query", leak.score, f"the model is scored on {quoted}"),
    ]
    chain = tuple(Step(kind, places.locate(at.span), note) for kind, at, note in links if at)
    spans = [call.span for call in calls_to(leak.origin) if places.is_here(call.span)]
    lines = tuple((code, places.locate(span._replace(start=0, end=None))) for span in spans)
    location = places.nearest(leak.origin)
    cause = Cause(lines, (title,))
    return Finding(code, location, problem, remedy, function, title, chain=chain, cause=cause)
