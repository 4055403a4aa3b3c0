"""Each rule has a page, and the page's examples do what it says."""

import re
from pathlib import Path

import pytest

from flake8_adaptivity.rules.catalog import RULES
from tests.support.examples import assert_marked_findings, expected_findings

ROOT = Path(__file__).parents[2]
PAGES = ROOT / "docs" / "rules"


def sections(code):
    _, *parts = re.split(r"(?m)^## (.*)\n", (PAGES / f"{code}.md").read_text(encoding="utf-8"))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def examples(code, heading):
    found = re.findall(r"(?s)```python\n(.*?)```", sections(code)[heading])
    assert found, f"{code} has no example under {heading!r}"
    return found


def test_the_catalog_the_pages_the_index_and_the_tests_list_the_same_rules():
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/rules/*.py"))
    index = (ROOT / "docs" / "README.md").read_text(encoding="utf-8")
    assert {page.stem for page in PAGES.iterdir()} == set(RULES)
    assert set(re.findall(r"rules/(ADA\d+)\.md", index)) == set(RULES)
    assert set(re.findall(r"# (ADA\d+)", tests)) == set(RULES)


@pytest.mark.parametrize("code", RULES)
def test_a_page_has_the_rules_name_and_the_usual_sections(code):
    rule, page = RULES[code], (PAGES / f"{code}.md").read_text(encoding="utf-8")
    assert page.startswith(f"# {code} {rule.name}\n\n{rule.summary}\n")
    assert list(sections(code)) == ["What it finds", "Why it matters", "Bad", "Good"]


@pytest.mark.parametrize("code", RULES)
def test_the_bad_example_has_this_finding_and_no_other(code):
    for example in examples(code, "Bad"):
        assert [each for _, each in expected_findings(example)] == [code]
        assert_marked_findings(example, strict=code in ("ADA203", "ADA402", "ADA903"))


@pytest.mark.parametrize("code", RULES)
def test_the_good_examples_have_no_finding(code):
    for example in examples(code, "Good"):
        assert expected_findings(example) == []
        assert_marked_findings(example, strict=True)
