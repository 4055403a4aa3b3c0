"""Faults that the default run does not have, but that another value of one option brings."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from flake8_adaptivity.effort import TooMuchWork
from flake8_adaptivity.lower.run import Run
from flake8_adaptivity.results import Finding, Location
from flake8_adaptivity.syntax import tree

CODES = ("ADA201", "ADA202")
# For all the runs of one file, where their findings are only counted. It is about a second's work.
FEW_STEPS = 20_000

_Labels = tuple[str, ...]
# The faults of the run in which these options are open.
_Faults = Callable[[_Labels], dict[Location, Finding]]


def to_try(default: Run, found: tuple[Finding, ...]) -> _Labels:
    """The options whose defaults a run without faults has used."""
    is_faulty = any(each.code in CODES for each in found)
    return () if is_faulty else tuple(sorted(set(default.consulted) - default.open_options))


def check(
    default: Run,
    found: tuple[Finding, ...],
    judge: Callable[[Run], tuple[Finding, ...]],
    most_steps: int | None = None,
) -> list[Finding]:
    """`found` are the findings of the default run, and `judge` gives those of another.

    A fault is blamed on the first option that brings it alone. Raises TooMuchWork in place of a
    run that, if it cost as much as the one before, would take them past `most_steps` in all.
    """
    if not (labels := to_try(default, found)):
        return []
    steps = [default.steps]

    @cache
    def faults(opened: _Labels) -> dict[Location, Finding]:
        if most_steps is not None and sum(steps[1:]) + steps[-1] > most_steps:
            raise TooMuchWork(f"trying its options takes more than {most_steps:,} steps")
        all_open = {*default.open_options, *opened}
        findings = judge(run := Run(all_open, takes_the_worst=True, parameters=default.parameters))
        steps.append(run.steps)
        return {each.location: each for each in findings if each.code in CODES}

    suspects, blamed = dict(faults(labels)), []
    # Each run costs as much as the first, and a good guess is confirmed in two.
    for label in _guesses(default, labels, list(suspects.values())):
        for at in [at for at in suspects if at in faults((label,))]:
            if at not in faults(labels[: labels.index(label)]):
                blamed.append(_blame(label, faults((label,))[at]))
                del suspects[at]
    # To take the worst of every doubt can bring findings that no option is to blame for.
    return [*blamed, *_bisect(labels, [at for at in suspects if at not in faults(())], faults)]


def _guesses(default: Run, labels: _Labels, suspects: list[Finding]) -> list[str]:
    """For each fault, the first option whose default ruled out a line that leads to it."""
    hidden: dict[tuple[str, int], set[str]] = {}
    for statement, tested in default.hidden_by.items() if suspects else ():
        for node in tree.nodes_in(statement):
            if isinstance(node, tree.Statement | tree.Call):
                hidden.setdefault(node.span[:2], set()).update(tested)
    found = set()
    for fault in suspects:
        calls = [call for score in fault.steering.scores if score.is_cause for call in score.calls]
        places = [fault.location, *(step.location for step in fault.chain), *calls]
        hiding = {label for at in places for label in hidden.get((at.path, at.line), ())}
        found.update(sorted(hiding.intersection(labels))[:1])
    return sorted(found)


def _bisect(labels: _Labels, suspects: list[Location], faults: _Faults) -> Iterator[Finding]:
    """What the first half does not bring is looked for in the second, and confirmed at the end."""
    if not suspects:
        return
    if len(labels) == 1:
        brought = faults(labels)
        yield from (_blame(labels[0], brought[at]) for at in suspects if at in brought)
        return
    first, second = labels[: len(labels) // 2], labels[len(labels) // 2 :]
    yield from _bisect(first, [at for at in suspects if at in faults(first)], faults)
    yield from _bisect(second, [at for at in suspects if at not in faults(first)], faults)


def _blame(label: str, fault: Finding) -> Finding:
    return replace(fault, problem=f"with another value of {label}, {fault.problem}")
