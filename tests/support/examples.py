"""Analyse a snippet whose lines say which findings they expect, as in `query(...)  # ADA101`."""

import re
from pathlib import Path
from textwrap import dedent

from flake8_adaptivity.engine import Engine
from flake8_adaptivity.settings import Mode, Settings
from flake8_adaptivity.sources.source import Source

IMPORTS = "from flake8_adaptivity import Holdout, query, query_function\n"


def tidy(code):
    return dedent(code).lstrip("\n")


def write(files):
    for name, code in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(tidy(code), encoding="utf-8")


def analysed(code, path="study.py", every_function=False, **options):
    result = Engine(Settings(**options)).analyse(Source(path, tidy(code)), Mode(every_function))
    assert result.error is None
    return result


def expected_findings(code):
    lines = enumerate(tidy(code).split("\n"), start=1)
    return [(number, each) for number, line in lines for each in re.findall(r"# (ADA\d+)", line)]


def assert_marked_findings(code, **options):
    """The findings, after checking that they are exactly those that the comments announce."""
    findings = analysed(code, **options).findings
    found = [(finding.location.line, finding.code) for finding in findings]
    messages = [f"{each.location.line}: {each.code} {each.message}" for each in findings]
    assert found == expected_findings(code), f"expected {expected_findings(code)}, got {messages}"
    return findings


def bounds(code, function="<module>", **options):
    """The rounds and the queries of one function, by holdout."""
    result = analysed(code, every_function=True, **options)
    assert [each.message for each in result.findings if each.code == "ADA901"] == []
    return {
        each.holdout: (each.rounds, each.queries)
        for each in result.analyses
        if each.function == function
    }


def rounds(code, function="<module>", **options):
    """The rounds of a function that asks one holdout."""
    ((found, _),) = bounds(code, function, **options).values()
    return found
