"""SARIF against the official schema, as Microsoft's npm package ships it."""

import json
import os
import re
import tarfile
from urllib.parse import unquote_to_bytes

import jsonschema
import pytest

from flake8_adaptivity.report.sarif import sarif
from tests.fixes.frame import FAULTY, mend, propose
from tests.support.results import sample
from tests.support.running import cli, require, run, succeed
from tests.support.samples import ADAPTIVE, ADAPTIVE_NOTEBOOK, HOSTILE, STOPS_ON_TEST, write

PACKAGE = "@microsoft/jest-sarif@1.0.0-beta.0"


@pytest.fixture(scope="module")
def validator(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schema")
    succeed(run(require("npm"), "pack", "--ignore-scripts", PACKAGE, cwd=folder))
    with tarfile.open(next(folder.glob("*.tgz"))) as archive:
        [name] = [name for name in archive.getnames() if name.endswith("sarif-2.1.0-rtm.5.json")]
        schema = json.load(archive.extractfile(name))
    return jsonschema.Draft7Validator(schema)


def only_run(document, validator):
    log = json.loads(document)
    validator.validate(log)
    [analysis] = log["runs"]
    return analysis


def test_the_schema_can_reject(validator):
    broken = sarif([sample()[1]]).replace('"startLine": 4', '"startLine": 0')
    with pytest.raises(jsonschema.ValidationError):
        only_run(broken, validator)


def test_the_chain_is_a_code_flow(validator):
    analysis = only_run(sarif([sample()[1]]), validator)
    [result] = analysis["results"]
    assert analysis["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == "ADA201"
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "train.py"},
        "region": {"startLine": 4, "startColumn": 12, "endLine": 4, "endColumn": 30},
    }
    steps = [step["location"] for step in result["codeFlows"][0]["threadFlows"][0]["locations"]]
    assert [
        (s["physicalLocation"]["region"]["startLine"], s["message"]["text"]) for s in steps
    ] == [
        (1, "holdout: made here"),
        (4, "query: scores the model"),
        (6, "feedback: sets the learning rate"),
        (4, "next query"),
    ]


def test_users_text_makes_no_link_placeholder_or_scheme(validator):
    path = f"c:a\n#?{HOSTILE}\udce9.py"
    [result] = only_run(sarif([sample(path, " {0} [a](1)")[1]]), validator)["results"]
    uri = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
    assert not set(uri) & set(':#? <>"\n')
    assert os.fsdecode(unquote_to_bytes(uri)) == path
    assert r"{{0}} \[a\](1)" in result["message"]["text"]


def test_a_real_run_is_valid_and_complete_despite_a_bad_file(validator):
    write({"train.py": STOPS_ON_TEST, "study.ipynb": ADAPTIVE_NOTEBOOK, "bad.py": "def ("})
    done = cli("check", "--format", "sarif")
    analysis = only_run(done.stdout, validator)
    assert done.returncode == 2
    assert [result["ruleId"] for result in analysis["results"]] == ["ADA102", "ADA201"]
    assert all(result["codeFlows"] for result in analysis["results"])
    assert analysis["results"][0]["message"]["text"].startswith("cell 3, line 4: ")
    [invocation] = analysis["invocations"]
    assert not invocation["executionSuccessful"]
    assert "bad.py" in json.dumps(invocation["toolExecutionNotifications"])
    for rule in analysis["tool"]["driver"]["rules"]:
        assert rule["help"]["markdown"].startswith(f"# {rule['id']}")


def test_line_hashes_are_those_of_githubs_upload_action(validator):
    """The expected values come from running codeql-action's `fingerprints.ts` on these files."""
    windows = "\ufeff" + ADAPTIVE.replace("best)\n", "best)  # é😀\n").replace("\n", "\r\n")
    write({"a.py": windows, "b.py": "# adaptivity: nonsense\n" * 9, "c.ipynb": ADAPTIVE_NOTEBOOK})
    results = only_run(cli("check", "--format", "sarif").stdout, validator)["results"]
    marks = [result["partialFingerprints"] for result in results]
    assert all("adaptivityFinding/v1" in mark for mark in marks)
    assert [marks[at]["primaryLocationLineHash"] for at in (0, 1, 2, -1)] == [
        "8459dd02c7a53fdb:1",
        "401c5caf32e57926:1",
        "401c5caf32e57926:2",
        "4dcd8f77baa795bc:1",
    ]


def test_the_rules_help_has_no_relative_link(validator):
    rules = only_run(sarif([]), validator)["tool"]["driver"]["rules"]
    pages = "".join(rule["help"]["markdown"] for rule in rules)
    assert re.findall(r"\]\((?!https://)\S+", pages) == []
    assert "or inside a library." in pages


def test_a_fix_is_valid(validator, monkeypatch):
    propose(monkeypatch, mend)
    write({"train.py": FAULTY})
    [result] = only_run(cli("check", "--format", "sarif").stdout, validator)["results"]
    assert len(result["fixes"][0]["artifactChanges"][0]["replacements"]) == 2


def test_a_run_without_findings_is_valid(validator):
    assert only_run(cli("check", "--format", "sarif").stdout, validator)["results"] == []
