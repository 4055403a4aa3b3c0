"""A call tree that doubles at each level is searched for leaks, or is said not to be."""

from pathlib import Path

from tests.support.running import findings

START = """\
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC
X, X_test, y, y_test = train_test_split(*load())
SVC().fit(X_test, y_test).score(X_test, y_test)
def level0(c):
    return SVC(C=c).fit(X, y).score(X_test, y_test)
"""


def found_in_a_tree(depth):
    levels = [f"def level{at + 1}(c):\n    return level{at}(level{at}(c))\n" for at in range(depth)]
    Path("tree.py").write_text(f"{START}{''.join(levels)}level{depth}(1)\n", encoding="utf-8")
    return {each["code"]: each["message"] for each in findings("tree.py")}


def test_a_small_tree_is_searched():
    assert found_in_a_tree(6).keys() == {"ADA201", "ADA401"}


def test_a_large_tree_keeps_its_other_findings_and_says_what_is_left_out():
    found = found_in_a_tree(16)
    assert found.keys() == {"ADA201", "ADA901"}
    assert "was not searched for leaks, because it makes more than 4,000 calls" in found["ADA901"]
