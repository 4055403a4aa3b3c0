"""The commands, their arguments and their help."""

import argparse
import os
from collections.abc import Sequence

from flake8_adaptivity import __version__
from flake8_adaptivity.cli.output import UsageError
from flake8_adaptivity.config.options import OPTIONS, PREFIX, suggest

PROGRAM = "flake8-adaptivity"
OVERVIEW = f"""\
examples:
  {PROGRAM} check .                   check every script and notebook
  {PROGRAM} check --diff .            see the rewrites that --fix would make
  {PROGRAM} holdouts .                see how far each test score can be trusted
  {PROGRAM} explain train.py:41       see why a line is reported
  {PROGRAM} report . -o report.html   write a page to share
  {PROGRAM} rule ADA201               read about a rule

Without a command, `check` is meant. `{PROGRAM} COMMAND --help` lists its options.
Exit status: 0 no finding, 1 findings, 2 wrong usage or a file that could not be read or fixed.
"""
# Each command's summary and examples.
COMMANDS = {
    "check": (
        "report adaptive use of held-out data",
        [
            "train.py notebooks/",
            "--diff train.py",
            "--format sarif . > adaptivity.sarif",
            "--write-baseline adaptivity-baseline.json .",
            "--baseline adaptivity-baseline.json .",
        ],
    ),
    "holdouts": (
        "list each test set of a project, with its status, its uses and its margin",
        [".", "--format json --holdout-size 2000 src/"],
    ),
    "bounds": (
        "list the rounds and queries of each function, per holdout",
        ["train.py", "--format json --assume k=100 src/"],
    ),
    "explain": (
        "show the chain of dependencies, the loops' bounds and the advice",
        [
            "train.py:41 --score 0.95",
            "tuning.py::Tuner.run --holdout-size 10000",
            "study.ipynb:cell_4:2",
        ],
    ),
    "lower": ("print the labeled while program that is analysed", ["analysis.py::select"]),
    "graph": (
        "draw the weighted dependency graph",
        ["train.py -o train.svg", "analysis.py::select --format mermaid"],
    ),
    "report": ("write one self-contained HTML page", [". -o report.html"]),
    "ledger": ("print the looks that a ledger has recorded", ["looks", "looks --format json"]),
    "advise": (
        "say how far a score can be trusted, and compare the mechanisms",
        ["--rows 10000 --candidates 200 --score 0.95", "--rows 10000 --queries 101 --rounds 2"],
    ),
    "rule": ("print a rule's page, or list the rules", ["ADA201"]),
}


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    top = argparse.ArgumentParser(
        prog=PROGRAM,
        description="Find code that wears out its own test set, and bound its rounds.",
        epilog=OVERVIEW,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    listing = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    parsers = {
        name: listing.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog="examples:\n" + "".join(f"  {PROGRAM} {name} {line}\n" for line in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        for name, (summary, examples) in COMMANDS.items()
    }
    if not argv or argv[0] in ("-h", "--help", "--version"):
        top.parse_args(argv[:1])  # Prints and exits.
    name, *rest = argv
    if name not in COMMANDS:
        if name.isalpha() and not os.path.lexists(name):
            raise UsageError(f"{name} is neither a command nor a path; {suggest(name, COMMANDS)}")
        name, rest = "check", list(argv)
    parser = parsers[name]
    parser.set_defaults(command=name)
    _add_arguments(name, parser)
    # Options may stand between paths, but argparse cannot combine that with `--`.
    return parser.parse_args(rest) if "--" in rest else parser.parse_intermixed_args(rest)


def _add_arguments(command: str, parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument

    def formats(*names: str) -> None:
        add("--format", choices=names, default=names[0], help="default: %(default)s")

    match command:
        case "check":
            formats("text", "concise", "json", "sarif", "github", "gitlab")
            add("--summary", metavar="FILE", help="add the test sets and findings, in Markdown")
            add("--changed", action="store_true", help="also check the files that use the PATHs")
            add("--diff", action="store_true", help="show the fixes as a diff, and write nothing")
            add("--fix", action="store_true", help="rewrite the files; their results will differ")
            add("--exit-zero", action="store_true", help="exit with 0 even if there are findings")
            add("--write-baseline", metavar="FILE", help="accept the current findings in FILE")
        case "bounds" | "holdouts":
            formats("text", "json")
        case "lower":
            add("--full", action="store_true", help="print every command, bookkeeping included")
        case "graph":
            add("--format", choices=("dot", "mermaid", "svg"), help="default: by -o, or else dot")
            add("-o", "--output", metavar="FILE", help="default: standard output")
            add("--full", action="store_true", help="draw every line between queries")
        case "report":
            add("-o", "--output", metavar="FILE", required=True, help="the page to write, or -")
        case "ledger":
            add("folder", metavar="FOLDER", help="a ledger, a holdout in it, or a folder above it")
            formats("text", "json")
        case "advise":
            add("--rows", metavar="N", required=True, help="rows in the holdout")
            add("--candidates", metavar="K", help="models that could be scored: 200, or 2^40")
            add("--queries", metavar="Q", help="queries in all, to compare the mechanisms")
            add("--rounds", metavar="R", help="rounds of adaptivity; goes with --queries")
            formats("text", "json")
        case "rule":
            add("code", nargs="?", metavar="CODE", help="a rule's code or name")

    if command in ("check", "holdouts", "bounds", "report"):
        add("paths", nargs="*", metavar="PATH", help="files, folders, or - (default: .)")
        add("--exclude", action="append", metavar="PATTERNS", help="more paths to leave out")
        add("--force-exclude", action="store_true", help="leave out excluded files even if named")
        add("-j", "--jobs", metavar="N", default="auto", help="processes (default: one per core)")
    if command in ("check", "report"):
        add("--select", action="append", metavar="CODES", help="report only these, such as ADA2")
        add("--ignore", action="append", metavar="CODES", help="do not report these")
    if command in ("advise", "explain"):
        add("--score", metavar="A", help="the reported score, from 0 to 1, to bound the true one")
    if command in ("explain", "lower", "graph"):
        add("target", metavar="FILE[:LINE|::FUNCTION]", help="a file or -, or a part of it")
    if command not in ("advise", "ledger", "rule"):
        add("--stdin-display-name", metavar="PATH", default="stdin", help="the path that - has")
        _add_shared_options(parser, with_baseline=command in ("check", "report"))


def _add_shared_options(parser: argparse.ArgumentParser, *, with_baseline: bool) -> None:
    add = parser.add_argument_group("options that a configuration file can set").add_argument
    for option in OPTIONS:
        if option.name == "baseline" and not with_baseline:
            continue
        # flake8's spelling works too, but is not listed twice.
        for flag, text in ((option.name, option.help), (PREFIX + option.name, argparse.SUPPRESS)):
            if option.metavar is None:
                add(f"--{flag}", dest=option.name, action="store_const", const=True, help=text)
            else:
                add(
                    f"--{flag}",
                    dest=option.name,
                    action="append",
                    metavar=option.metavar,
                    help=text,
                )
    choice = parser.add_mutually_exclusive_group().add_argument
    choice("--config", metavar="FILE", help="a TOML or flake8 file to read instead of the nearest")
    choice("--isolated", action="store_true", help="read no configuration file")
