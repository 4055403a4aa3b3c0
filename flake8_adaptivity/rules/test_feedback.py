"""ADA201: a result on the test set feeds a later evaluation on it."""

from collections.abc import Iterator

from flake8_adaptivity.analysis.dependence.links import Link
from flake8_adaptivity.bounds.order import at_most
from flake8_adaptivity.bounds.polynomial import ONE
from flake8_adaptivity.bounds.printing import show
from flake8_adaptivity.facts import causes, handovers, steering, witness, wording
from flake8_adaptivity.facts.effects import effect_of
from flake8_adaptivity.facts.places import in_meeting_frame, origin_of
from flake8_adaptivity.facts.uses import FileFacts, Use
from flake8_adaptivity.language.nodes import Origin
from flake8_adaptivity.results import Finding


def is_adaptive(use: Use) -> bool:
    return bool(use.feedback) and not at_most(use.measure.rounds, ONE)


def check(file: FileFacts) -> Iterator[Finding]:
    for use in file.unmarked("test"):
        if is_adaptive(use):
            yield from findings(file, use, "ADA201")


def _way_from(asking: Origin, link: Link) -> Iterator[Origin]:
    """The places between the call that asks and the query, innermost first."""
    place: Origin | None = origin_of(link.source)
    while place is not None and place.frame is not asking.frame:
        yield place
        place = place.frame.caller


def findings(file: FileFacts, use: Use, code: str, remedy: str = "") -> Iterator[Finding]:
    """One for each library call that feeds back, and for each score that the user feeds back."""
    explained = {link.source for link in use.feedback if witness.explained_by_a_library(link)}
    reported = set()
    for link in use.feedback:
        library = witness.explained_by_a_library(link)
        if library is None and link.source in explained:
            continue
        asking = in_meeting_frame(link, link.source)
        call = library or asking
        handed = handovers.to(link.source, asking, use, call, file.places)
        place = file.places.nearest(call)
        # A hook that both scores and decides is at fault itself, and not the call that runs it.
        if library is None and handed and handed[0].kind == "query":
            hook = handed[0].span
            place = file.places.locate(hook) if file.places.is_here(hook) else place
        if place in reported or file.is_reported_elsewhere(code, call.span):
            continue
        # A helper that reports this score by itself needs no echo at the call that leads to it.
        if any(file.is_reported_elsewhere(code, each.span) for each in _way_from(asking, link)):
            continue
        reported.add(place)
        count = wording.amount(use.measure.rounds, "rounds", use.facts, use.measure)
        count += wording.consequence(use)
        how = f"feed back: {library.says}" if library else effect_of(link, use).of_many
        change = handed[0].change if handed else "use a validation set here"
        yield Finding(
            code,
            place,
            f"{use.holdout.role} results on {wording.named(use)} {how}: {count}",
            remedy or f"{change}, and score on {handovers.test_set(use)} only at the end",
            use.facts.entry.name,
            use.title,
            show(use.measure.rounds),
            witness.chain_of(use, [link], file.places, handed),
            cause=causes.of_link(link, use, file.places),
            steering=steering.of(link, use, file.places),
        )
