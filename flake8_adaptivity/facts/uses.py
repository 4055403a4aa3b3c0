"""What the rules know of one function or module body."""

import os
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from flake8_adaptivity.advice import Reuse
from flake8_adaptivity.analysis.candidates.counting import Assumptions, Candidates, count_candidates
from flake8_adaptivity.analysis.dependence.links import Link
from flake8_adaptivity.analysis.dependence.selection import Selection, find_selections
from flake8_adaptivity.analysis.measuring import Measure, Measurer
from flake8_adaptivity.bounds.functions import evaluate, substitute
from flake8_adaptivity.bounds.order import at_most
from flake8_adaptivity.bounds.polynomial import ZERO, Bound
from flake8_adaptivity.effort import TooMuchWork
from flake8_adaptivity.facts import feedback
from flake8_adaptivity.facts.budgets.accounts import Account, accounts_of
from flake8_adaptivity.facts.places import Places, calls_to, origin_of
from flake8_adaptivity.holdouts import naming
from flake8_adaptivity.language.nodes import Call, Origin, Program, Span, While
from flake8_adaptivity.leaks.judging import Leak
from flake8_adaptivity.lower.entries import Entry
from flake8_adaptivity.lower.subjects import Holdout
from flake8_adaptivity.settings import Settings


def is_unit_test(path: str, function: str) -> bool:
    """Tests of a library reuse data on purpose, and report no result."""
    file = os.path.basename(path)
    in_suite = file.startswith("test_") or file.endswith(("_test.py", "_tests.py"))
    return in_suite and function.rpartition(".")[2].startswith("test_")


@dataclass
class FileFacts:
    """`reported_in` gives the code and line of each finding that another file has on its own."""

    settings: Settings
    places: Places
    functions: list["Facts"]
    reported_in: Callable[[str], set[tuple[str, int]]]
    # Each with the function that is judged.
    leaks: list[tuple[str, Leak]] = field(default_factory=list)

    @cached_property
    def roots(self) -> list["Facts"]:
        """The functions through which no other function here reaches a query."""
        called = {
            call.frame.definition
            for facts in self.functions
            for use in facts.uses
            for query in use.traced.sites
            for call in calls_to(origin_of(query))
            if call.frame.definition != facts.entry.span
        }
        return [facts for facts in self.functions if facts.entry.span not in called]

    @cached_property
    def has_mechanisms(self) -> bool:
        holdouts = (use.holdout for facts in self.functions for use in facts.uses)
        return any(each.mechanism or each.mechanism_in_doubt for each in holdouts)

    def is_reported_elsewhere(self, code: str, span: Span) -> bool:
        return not self.places.is_here(span) and (code, span.line) in self.reported_in(span.path)

    def unmarked(self, role: str) -> list["Use"]:
        """A function that is called here is judged with what its callers give it, and not alone."""
        roots = [facts for facts in self.roots if facts.is_judged_alone]
        return [use for facts in roots for use in facts.distinct(role)]


class Facts:
    def __init__(self, entry: Entry, program: Program, settings: Settings, detail: bool) -> None:
        self.entry = entry
        self.program = program
        self.settings = settings
        self.measurer = Measurer(program, detail)
        self.uses = [Use(self, each) for each in self.measurer.sites if isinstance(each, Holdout)]

    @property
    def is_judged_alone(self) -> bool:
        return not self.entry.is_called and not is_unit_test(self.entry.span.path, self.entry.name)

    def distinct(self, role: str) -> list["Use"]:
        """Holdouts that one variable may hold are asked alike, so the first speaks for them all."""
        uses = [use for use in self.uses if use.holdout.role == role]
        first: dict[Hashable, Use] = {}
        for use in uses:
            first.setdefault(len(uses) > 1 and use.pattern, use)
        return list(first.values())

    @cached_property
    def values(self) -> dict[str, int]:
        """The inputs' values. An option beats what the code states."""
        return self.entry.defaults | dict(self.settings.assume)

    @cached_property
    def loops(self) -> list[While]:
        return [each for each in self.program.commands if isinstance(each, While)]

    @cached_property
    def first_shared_call(self) -> Origin | None:
        return next((each.origin for each in self.program.commands if isinstance(each, Call)), None)

    def bound(self, traced: Measure) -> Measure:
        """An input that defaults to 0 and only lowers a bound, like a first step, is left out."""
        measure = self.measurer.bound(traced)
        zeros = {name: ZERO for name, value in self.values.items() if value == 0}
        for part in ("rounds", "queries") if zeros else ():
            exact = getattr(measure, part)
            with suppress(TooMuchWork):
                if at_most(exact, plain := substitute(exact, zeros)):
                    setattr(measure, part, plain)
        return measure

    def value_of(self, bound: Bound) -> int | None:
        return evaluate(bound, self.values)


class Use:
    """One function's queries on one holdout. Bounds are computed only when they are needed."""

    def __init__(self, facts: Facts, holdout: Holdout) -> None:
        self.facts = facts
        self.holdout = holdout
        self.traced = facts.measurer.trace(holdout)
        self.name = naming.name_of(holdout, facts.entry.span.path)

    @property
    def title(self) -> str:
        """Its name or, failing that, its role."""
        role = self.holdout.role
        return self.name or ("holdout" if role == "marked" else f"{role} set")

    @cached_property
    def measure(self) -> Measure:
        return self.facts.bound(self.traced)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """The budgets of its mechanism that it spends, by name."""
        return accounts_of(self.holdout, self.facts.measurer, self.facts.entry.asking)

    @cached_property
    def candidates(self) -> Candidates:
        counting = self.holdout.counting_queries
        answers = {query.origin: self.rows + 1 for query in counting} if self.rows else {}
        for query in set(self.traced.sites) - counting:
            answers.pop(query.origin, None)
        assumed = Assumptions(self.facts.values, answers, self.holdout.role != "marked")
        return count_candidates(self.facts.measurer, self.measure, assumed)

    @property
    def bits(self) -> float | None:
        """The logarithm of the candidates, at the inputs' values. Only exact answers have one."""
        return (
            self.candidates.count.bits(self.facts.values) if self.holdout.answers_exactly else None
        )

    @property
    def untouched(self) -> Reuse:
        metric = None if self.holdout.is_leaked else self.holdout.metric
        return Reuse(self.rows, 0, metric, self.holdout.positives)

    @property
    def reuse(self) -> Reuse:
        """Candidates take time to count, so they are left alone if not even one has a margin."""
        untouched = self.untouched
        return untouched._replace(bits=self.bits if untouched.margin else None)

    @cached_property
    def feedback(self) -> list[Link]:
        return feedback.links_of(self.traced, self.facts.measurer.flow)

    @cached_property
    def selections(self) -> list[Selection]:
        return find_selections(self.facts.measurer.flow, self.traced.sites, self.traced.reached)

    @cached_property
    def pattern(self) -> Hashable:
        """Where it is asked, and the queries and selections that its answers go into."""
        flow, traced = self.facts.measurer.flow, self.traced
        place = {query.label: at for at, query in enumerate(traced.sites)}
        return (
            tuple((each.span, each.frame, each.says) for each in map(origin_of, traced.sites)),
            tuple(flow.control[query.label] for query in traced.sites),
            tuple((place[link.source.label], place[link.target.label]) for link in traced.links),
            tuple((s.command, *(place[q.label] for q in s.queries)) for s in self.selections),
            tuple(self.holdout in loop.passes_over for loop in self.facts.loops),
        )

    @property
    def rows(self) -> int | None:
        return self.holdout.rows or self.facts.settings.holdout_size
