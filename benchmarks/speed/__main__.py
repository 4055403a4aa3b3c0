"""Print what we add to a flake8 run, and how our cost grows. Exits 1 if a row misses its target.

docs/performance.md has the method.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import positive
from benchmarks.speed import extremes, overhead, scaling
from benchmarks.speed.measuring import MET, NotMeasured, Plan, Skipped

TABLES = (overhead, scaling, extremes)


def parse_arguments() -> argparse.Namespace:
    names = [name for table in TABLES for name in table.ROWS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    option = parser.add_argument
    option("--only", choices=names, action="append", metavar="NAME", help=", ".join(names))
    option("--repository", type=Path, metavar="PATH", help="a real machine-learning repository")
    option("--repeats", type=positive, default=3, metavar="N", help="of each run (default 3)")
    option("--jobs", type=positive, default=1, metavar="J", help="flake8's processes (default 1)")
    option("--timeout", type=positive, default=600, help="seconds a run (default 600)")
    option("--keep", type=Path, metavar="FOLDER", help="write the inputs here, for profiling")
    args = parser.parse_args()
    if args.repository and not args.repository.is_dir():
        parser.error(f"{args.repository} is not a folder")
    return args


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> int:
    args = parse_arguments()
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        work = (args.keep or Path(scratch)).resolve()
        repository = args.repository and args.repository.resolve()
        for table in TABLES:
            names = [name for name in table.ROWS if not args.only or name in args.only]
            if not names:
                continue
            print(f"\n## {table.TITLE}\n")
            print_row("Name", *table.COLUMNS, "Verdict")
            print_row(*["---"] * (len(table.COLUMNS) + 2))
            for name in names:
                (work / name).mkdir(parents=True, exist_ok=True)
                plan = Plan(work / name, args.repeats, args.jobs, args.timeout, repository)
                cells = ["-"] * len(table.COLUMNS)
                try:
                    cells, verdict = table.measure(name, plan)
                    met = verdict == MET
                except Skipped as reason:
                    met, verdict = not args.only, f"skipped: {reason}"
                except NotMeasured as reason:
                    met, verdict = False, f"FAILED: {reason}"
                print_row(name, *cells, verdict)
                failed |= not met
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
