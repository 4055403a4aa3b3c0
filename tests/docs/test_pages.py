"""The README and the manual say what the product does."""

import importlib
import re
import sys
from pathlib import Path
from textwrap import dedent, indent

import pytest
import yaml

from flake8_adaptivity.analysis.measuring import ATTEMPT_STEPS, STEPS_PER_COMMAND
from flake8_adaptivity.bounds.parsing import LONGEST_TEXT
from flake8_adaptivity.filtering import baseline
from flake8_adaptivity.leaks.unfolding import MOST_CALLS
from flake8_adaptivity.ledger import entries
from flake8_adaptivity.lower.calls.inlining import DEEPEST_CALLS
from flake8_adaptivity.lower.entries import FILE_STEPS
from flake8_adaptivity.lower.interpreter import LOWERING_STEPS
from flake8_adaptivity.report import json_output
from flake8_adaptivity.rules.catalog import RULES
from flake8_adaptivity.sources.configuration import documents
from flake8_adaptivity.sources.limits import DEEPEST_NESTING, MOST_LINES
from tests.support.examples import analysed, assert_marked_findings
from tests.support.fixing import fixed
from tests.support.running import module, needs, replay, run, succeed

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"(?s)```{language}\n(.*?)```", text_of(name))
    assert found
    return found


def prose_of(page):
    return re.sub(r"(?s)```.*?```", "", text_of(page))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page))
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def test_the_readmes_finding_is_what_flake8_prints():
    command, _, shown = blocks("README.md", "console")[0].partition("\n")
    assert module(*command.split()[1:], cwd=ROOT).stdout == shown
    assert re.fullmatch(r".* ADA201 .* up to args\.epochs rounds \(40 by default\).*\n", shown)


def test_the_readmes_excerpt_is_from_the_example():
    excerpt = dedent(blocks("README.md", "python")[0])
    assert indent(excerpt, "    ") in text_of("examples/train.py")


def test_the_example_runs_and_its_test_scores_really_steer_it():
    printed = succeed(run(sys.executable, ROOT / "examples/train.py", "--epochs=10"))
    rates = [line.split()[-1] for line in printed.splitlines()]
    assert len(rates) == 10
    assert len(set(rates)) > 1


def test_the_readmes_diff_is_the_examples_fix():
    shown = module("flake8_adaptivity", "check", "--diff", "examples/train.py", cwd=ROOT).stdout
    for part in re.split(r"(?m)^ +\.\.\.\n", blocks("README.md", "diff")[0]):
        assert part in shown


def test_the_example_is_silent_once_it_is_fixed():
    result = analysed(fixed(text_of("examples/train.py")), strict=True)
    assert (result.findings, result.holdouts) == ((), 2)


@pytest.mark.parametrize("page", ["docs/marking.md", "docs/test-sets.md"])
def test_examples_have_the_findings_that_they_show(page):
    for example in blocks(page, "python"):
        assert_marked_findings(example)
        assert analysed(example).query_sites > 0, example


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_index_lists_every_page_and_each_rules_summary():
    index = text_of("docs/README.md")
    pages = {page.name for page in ROOT.glob("docs/*.md")} - {"README.md"}
    assert {name for name in pages if f"]({name})" not in index} == set()
    assert [rule for rule in RULES.values() if f"{rule.name} | {rule.summary}" not in index] == []


def test_the_stated_limits_are_the_real_ones():
    table = text_of("docs/assumptions.md").partition("## Limits")[2]
    stated = [int(each.replace(",", "")) for each in re.findall(r"\| ([\d,]+) \|\n", table)]
    steps = [LOWERING_STEPS, FILE_STEPS, ATTEMPT_STEPS, STEPS_PER_COMMAND, MOST_CALLS]
    files = [documents.LARGEST_FILE, documents.MOST_VALUES, documents.DEEPEST_NESTING]
    assert stated == [MOST_LINES, DEEPEST_NESTING, DEEPEST_CALLS, *steps, *files, LONGEST_TEXT]


@pytest.mark.parametrize("name", ["flake8_adaptivity", "flake8_adaptivity.runtime"])
def test_the_public_names_are_those_that_are_exported(name):
    (row,) = re.findall(rf"\| `{re.escape(name)}` \|(.*)", text_of("docs/public-surface.md"))
    listed = set(re.findall(r"`(\w+)`", row)) - {"__version__"}
    assert listed == set(importlib.import_module(name).__all__)


def test_the_stated_versions_are_the_real_ones():
    stated = dict(re.findall(r"\| \[(.*?)\]\S* \| (\S+) \|", text_of("docs/public-surface.md")))
    assert stated["JSON output"] == str(json_output.VERSION)
    assert stated["Baseline"] == str(baseline.VERSION)
    assert stated["Ledger"] == str(entries.VERSION)


@needs("sklearn")
def test_the_tutorial_runs_as_shown():
    (script,) = blocks("docs/tutorial.md", "python")
    Path("tune.py").write_text(script, encoding="utf-8")
    for session in blocks("docs/tutorial.md", "console"):
        replay(session)


def test_the_tutorials_workflow_has_the_samples_steps():
    (workflow,) = map(yaml.safe_load, blocks("docs/tutorial.md", "yaml"))
    sample = yaml.safe_load(text_of("examples/github-workflow.yml"))
    used = [[step.get("uses") for step in job["steps"]] for job in sample["jobs"].values()]
    assert [step["uses"] for step in workflow["jobs"]["adaptivity"]["steps"]] in used


@needs("optuna", "sklearn")
def test_the_ledgers_page_runs_as_shown():
    (script,) = blocks("docs/ledger.md", "python")
    example = text_of("examples/tune_with_a_ledger.py")
    assert example.endswith(script)
    assert example.count("\n") < 30
    assert analysed(script, strict=True).findings == ()
    Path("tune_with_a_ledger.py").write_text(script, encoding="utf-8")
    replay(blocks("docs/ledger.md", "console")[0])
    assert "BudgetExceeded" in run("python", "tune_with_a_ledger.py").stderr
