"""The shortcut around `fnmatch` gives its answers."""

from fnmatch import fnmatchcase

import pytest

from flake8_adaptivity.models.globs import matches

NAMES = ["", "a", "a.b", "a.b.c", "a.bb", "A.b", "*.b", "a]", "a[", "ab"]


@pytest.mark.parametrize(
    "glob", ["a.b", "*", "a.*", "*.b", "a*b", "a.?", "[*].b", "a.[!c]", "a]", "a[", "a*.*c", "a*a"]
)
def test_a_glob_matches_what_fnmatch_says(glob):
    assert [matches(name, ["x.*", glob]) for name in NAMES] == [fnmatchcase(n, glob) for n in NAMES]
