"""Count the leaks that we and waldean find in one set of labelled public notebooks.

A set is a JSON file in this folder. No notebook is run. A finding counts as true if its notebook
is labelled as leaking, unless verdicts.csv says otherwise.
"""

import argparse
import csv
import json
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.corpus import ExportError, Repository, export
from benchmarks.processes import run

HERE = Path(__file__).parent
CODES = ("ADA401", "ADA402")
# Its other rules are about time series, reuse and statistical tests.
PEER_RULE = "leakage-fit-before-split"
# Its exit status for a file that it cannot parse, and so finds nothing in.
PEER_REFUSAL = 3
TIMEOUT = 600


class Finding(NamedTuple):
    repository: str
    path: str
    cell: str
    line: str
    code: str


class Outcome(NamedTuple):
    name: str
    leaks: bool
    findings: list[Finding]
    peer_flags: bool


def read_verdicts() -> dict[Finding, bool]:
    with (HERE / "verdicts.csv").open(encoding="utf-8", newline="") as file:
        return {
            Finding(*(row[each] for each in Finding._fields)): row["verdict"] == "true"
            for row in csv.DictReader(file)
        }


def report_of(command: list[str], folder: Path, refusal: int | None = None) -> dict:
    done = run(command, folder, TIMEOUT)
    if done.status == refusal and not done.crashed:
        print(f"{folder.name}: {done.failure}")
        return {}
    if done.crashed or not done.stdout:
        sys.exit(f"{folder / command[-1]}: {command[0]}: {done.failure}")
    return json.loads(done.stdout)


def examine(label: dict[str, str], folder: Path, peer: str) -> Outcome:
    name, path = label["repo"], label["path"]
    linter = [sys.executable, "-P", "-m", "flake8_adaptivity", "check", "--isolated", "--strict"]
    ours = report_of([*linter, "--format", "json", f"./{path}"], folder)
    theirs = report_of([peer, "check", "--format", "json", f"./{path}"], folder, PEER_REFUSAL)
    findings = [
        Finding(name, path, str(each.get("cell") or ""), str(each["line"]), each["code"])
        for each in ours["findings"]
        if each["code"] in CODES
    ]
    flags = any(each["flaw_id"] == PEER_RULE for each in theirs.get("flags", ()))
    return Outcome(f"{name} {path}", label["leak"] != "none", findings, flags)


def print_figures(outcomes: list[Outcome], verdicts: dict[Finding, bool]) -> None:
    found = alarms = true = 0
    for each in outcomes:
        right = sum(verdicts.get(finding, each.leaks) for finding in each.findings)
        true += right
        found += each.leaks and right > 0
        alarms += not each.leaks and bool(each.findings)
        if each.leaks != bool(each.findings):
            print(f"{each.name}: {'missed' if each.leaks else 'labelled clean'}")
    findings = [finding for each in outcomes for finding in each.findings]
    for finding in findings:
        if finding not in verdicts:
            print("No verdict:", ",".join(finding))
    leaky = sum(each.leaks for each in outcomes)
    flagged = [each.leaks for each in outcomes if each.peer_flags]
    print(f"\n{leaky} notebooks leak, and {len(outcomes) - leaky} do not.")
    print(f"flake8-adaptivity finds {found}, and flags {alarms} clean ones.")
    print(f"{true} of its {len(findings)} findings are true.")
    print(f"waldean finds {sum(flagged)}, and flags {flagged.count(False)} clean ones.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.leaks", description=__doc__)
    option = parser.add_argument
    option("set", choices=sorted(path.stem for path in HERE.glob("*.json")))
    option("work", type=Path, help="files are exported to WORK/leaks/OWNER+NAME")
    option("--clones", type=Path, help="read CLONES/OWNER+NAME/repo instead of GitHub")
    option("--peer", default="waldean", metavar="PROGRAM", help="default: %(default)s")
    args = parser.parse_args()
    if not (peer := shutil.which(args.peer)):
        sys.exit(f"{args.peer} is not installed: pip install '.[benchmarks]'")
    listing = json.loads((HERE / f"{args.set}.json").read_text(encoding="utf-8"))
    if listing["version"] != 1:
        sys.exit(f"{args.set}.json: only version 1 can be read")
    outcomes = []
    for label in listing["notebooks"]:
        repository = Repository(label["repo"], label["commit"], "notebooks")
        folder = args.work.resolve() / "leaks" / repository.folder
        try:
            export(repository, args.clones, folder)
        except (ExportError, OSError) as error:
            sys.exit(f"{repository.name} could not be exported: {error}")
        outcomes.append(examine(label, folder, peer))
    print_figures(outcomes, read_verdicts())


if __name__ == "__main__":
    main()
