import pytest

from flake8_adaptivity.filtering.selection import Selection, anchored


@pytest.mark.parametrize(
    ("pattern", "excluded"),
    [
        ("old", ["old/a.py", "src/old/a.py"]),
        ("./old/", ["old/a.py"]),
        ("src/*.py", ["src/old/a.py", "src/b_gen.py"]),
        ("*_gen.py", ["src/b_gen.py"]),
        ("pro*", []),
    ],
)
def test_a_pattern_with_a_slash_starts_at_the_root(tmp_path, pattern, excluded):
    root = tmp_path / "project [1]"
    selection = Selection(root=str(root), exclude=anchored([pattern], str(root)))
    paths = ["old/a.py", "src/old/a.py", "src/b_gen.py", "bold/a.py"]
    assert [path for path in paths if selection.excludes(str(root / path))] == excluded
