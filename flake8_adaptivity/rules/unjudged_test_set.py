"""ADA903: a test set was found and not judged, so that silence about it says nothing."""

from collections.abc import Iterator

from flake8_adaptivity.facts import unjudged, wording
from flake8_adaptivity.facts.uses import FileFacts
from flake8_adaptivity.lower.entries import Entry
from flake8_adaptivity.resolve.units import Unit
from flake8_adaptivity.results import Finding, Step

_CODE = "ADA903"


def check(file: FileFacts, entries: list[Entry], unit: Unit) -> Iterator[Finding]:
    for each in unjudged.test_sets(file, entries, unjudged.is_script(unit.outline)):
        holdout, at = each.holdout, each.origin
        if (holdout.is_wrapped and not each.callee) or file.is_reported_elsewhere(_CODE, at.span):
            continue
        name = wording.quote(each.name) if each.name else "a test set"
        chain = [Step("holdout", file.places.locate((holdout.origin or at).span), holdout.reason)]
        if each.callee:
            why = f"it goes with a model into {each.callee}(), which may train or select by it"
            remedy = "describe that call in a model file, or check it by hand"
            note = f"we cannot see into {each.callee}()"
            chain.append(Step("query", file.places.locate(at.span), note))
        else:
            why = "it is never seen scored"
            remedy = "if other code scores it, describe that in a model file, or check it by hand"
        yield Finding(
            _CODE,
            file.places.nearest(at),
            f"{name} was not judged, because {why}",
            remedy,
            each.function,
            each.name or "test set",
            chain=tuple(chain),
        )
