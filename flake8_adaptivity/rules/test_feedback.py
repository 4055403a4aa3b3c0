"""ADA201: a result on the test set feeds a later evaluation on it."""

from collections.abc import Iterator

from flake8_adaptivity.analysis.dependence.links import Link
from flake8_adaptivity.bounds.order import at_most
from flake8_adaptivity.bounds.polynomial import ONE
from flake8_adaptivity.bounds.printing import show
from flake8_adaptivity.facts import witness, wording
from flake8_adaptivity.facts.places import in_meeting_frame
from flake8_adaptivity.facts.uses import FileFacts, Use
from flake8_adaptivity.results import Finding


def is_adaptive(use: Use) -> bool:
    return bool(use.traced.links) and not at_most(use.measure.rounds, ONE)


def check(file: FileFacts) -> Iterator[Finding]:
    for use in file.unmarked("test"):
        if is_adaptive(use):
            fix = f"and score on {use.holdout.name or 'the test set'} only at the end"
            yield from findings(file, use, "ADA201", f"use a validation set here, {fix}")


def findings(file: FileFacts, use: Use, code: str, remedy: str) -> Iterator[Finding]:
    """One for each library call that feeds back, and for each score that the user feeds back."""
    explained = {link.source for link in use.traced.links if witness.explained_by_a_library(link)}
    for link in use.traced.links:
        library = witness.explained_by_a_library(link)
        if library is None and link.source in explained:
            continue
        call = library or in_meeting_frame(link, link.source)
        if file.is_reported_elsewhere(code, call.span):
            continue
        count = wording.amount(use.measure.rounds, "rounds", use.facts, use.measure)
        yield Finding(
            code,
            file.places.nearest(call),
            f"{use.holdout.role} results on {wording.named(use.holdout)} {_how(link)}: {count}",
            remedy,
            use.facts.entry.name,
            str(use.holdout),
            show(use.measure.rounds),
            witness.chain_of(use.holdout, [link], file.places),
        )


def _how(link: Link) -> str:
    library = witness.explained_by_a_library(link)
    if library is not None:
        return f"feed back: {library.says}"
    if witness.deciding_test(link):
        return "decide what is scored on it next"
    return "flow into what is scored on it next"
