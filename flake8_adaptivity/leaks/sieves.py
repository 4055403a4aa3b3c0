"""Which names are left of a table's columns once the code has tested them, as by `c != "id"`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

# Whether a name passes, or None if the code does not show it.
Sieve = Callable[[str], bool | None]


def untested(name: str) -> None:
    """The sieve of all the names of a table."""


def unknown(name: str) -> None:
    """The sieve of a test that is not understood."""


def opposite(sieve: Sieve) -> Sieve:
    return lambda name: None if (passes := sieve(name)) is None else not passes


def all_of(*sieves: Sieve) -> Sieve:
    tests = list(dict.fromkeys(each for each in sieves if each is not untested))
    if len(tests) < 2:
        return tests[0] if tests else untested

    def passes(name: str) -> bool | None:
        answers = {each(name) for each in tests}
        return False if False in answers else None if None in answers else True

    return cache(passes)


def any_of(*sieves: Sieve) -> Sieve:
    tests = list(dict.fromkeys(sieves))
    return tests[0] if len(tests) == 1 else opposite(all_of(*map(opposite, tests)))
