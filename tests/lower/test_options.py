"""The run that is judged: default options, and the configuration files that the code names."""

from textwrap import dedent, indent

import pytest

from flake8_adaptivity.rules import checking, other_options
from tests.support.examples import analysed, bounds, write
from tests.support.running import cli, found

TRAIN = """
import torch
from torch.utils.data import DataLoader
from torchvision.datasets import SVHN, ImageFolder

def train(rows, epochs=10):
    net = torch.nn.Linear(8, 2)
    optimizer = torch.optim.SGD(net.parameters(), lr=0.1)
    scheduler = torch.optim.lr_scheduler.ReduceLROnPlateau(optimizer)
    for epoch in range(epochs):
        optimizer.step()
        right = 0
        for x, y in DataLoader(rows):
            right += (net(x).argmax(1) == y).sum().item()
        scheduler.step(right)

def load(which):
    return SVHN("d", split=which)
"""
PARSER = "import argparse\nparser = argparse.ArgumentParser()\n"


def findings(code, **options):
    return analysed(TRAIN + dedent(code), **options).findings


def codes(code, **options):
    return [each.code for each in findings(code, **options)]


# Each trains against the split SPLIT, which the second item's files may name in its place.
SPELLINGS = {
    "argparse": (
        PARSER + "parser.add_argument('-s', '--on-split', default='SPLIT')\n"
        "train(load(parser.parse_args().on_split))",
        {},
    ),
    "set_defaults": (
        PARSER + "parser.add_argument('--s', dest='on', default='train')\n"
        "parser.set_defaults(on='SPLIT')\nargs, _ = parser.parse_known_args([])\n"
        "train(load(getattr(args, 'on', 'train')))",
        {},
    ),
    "a spelled command line": (
        PARSER + "parser.add_argument('--on', default='train')\n"
        "train(load(vars(parser.parse_args(['--on', 'SPLIT']))['on']))",
        {},
    ),
    "parents and subcommands": (
        PARSER + "parser.add_argument('--on', default='SPLIT')\n"
        "def fit(args): train(load(args.on))\n"
        "top = argparse.ArgumentParser()\ncommands = top.add_subparsers()\n"
        "commands.add_parser('fit', parents=[parser]).set_defaults(run=fit)\n"
        "commands.add_parser('show').set_defaults(run=print)\n"
        "args = top.parse_args()\nargs.run(args)",
        {},
    ),
    "spread over keywords": (
        PARSER + "parser.add_argument('--on', default='SPLIT')\n"
        "def main(on): train(load(on))\nmain(**vars(parser.parse_args()))",
        {},
    ),
    "click": (
        "import click\n@click.command()\n@click.option('--on', default='SPLIT')\n"
        "@click.option('--quiet', is_flag=True)\n"
        "def main(on, quiet):\n    if not quiet: train(load(on))\nmain()",
        {},
    ),
    "a click group": (
        "import click\n@click.group()\ndef cli(): pass\n@cli.command('fit')\n"
        "@click.option('--split', 'on', type=click.Choice(['test', 'val']), default='SPLIT')\n"
        "def fit(on): train(load(on))\ncli()",
        {},
    ),
    "typer": (
        "import typer\napp = typer.Typer()\n@app.command()\n"
        "def main(on: str = typer.Option('SPLIT', help='where')): train(load(on))\napp()",
        {},
    ),
    "typer.run": ("import typer\ndef main(on='SPLIT'): train(load(on))\ntyper.run(main)", {}),
    "fire": ("import fire\ndef main(on='SPLIT'): train(load(on))\nfire.Fire(main)", {}),
    "tyro": (
        "import tyro\nfrom dataclasses import dataclass, field\n"
        "@dataclass\nclass Data:\n    on: str = field(default='SPLIT')\n"
        "@dataclass\nclass Args:\n    data: Data\n    epochs: int = 5\n"
        "args = tyro.cli(Args)\ntrain(load(args.data.on), args.epochs)",
        {},
    ),
    "a dataclass": (
        "from dataclasses import dataclass\n@dataclass\nclass Args:\n    on: str = 'SPLIT'\n"
        "train(load(Args().on))",
        {},
    ),
    "HfArgumentParser": (
        "from dataclasses import dataclass, field\n"
        "from transformers import HfArgumentParser, TrainingArguments\n"
        "@dataclass\nclass Args:\n    on: str = field(default='SPLIT')\n"
        "args, _ = HfArgumentParser((Args, TrainingArguments)).parse_args_into_dataclasses()\n"
        "train(load(args.on))",
        {},
    ),
    "YAML": (
        "import yaml\nwith open('conf/a.yaml') as f:\n    cfg = yaml.load(f.read(), yaml.Loader)\n"
        "train(load(cfg['data'].get('on_split', 'train')))",
        {"conf/a.yaml": "base: &base {on_split: SPLIT}\ndata: {<<: *base, x: !env X}"},
    ),
    "YAML beside the script": (
        "import yaml\nfrom pathlib import Path\nfrom easydict import EasyDict\n"
        "cfg = EasyDict(yaml.safe_load((Path(__file__).parent / 'a.yml').read_text()))\n"
        "train(load(cfg.data.split))",
        {"a.yml": "data: {split: SPLIT}", "b.yml": "data: {split: train}"},
    ),
    "a required YAML file, copied into the options": (
        PARSER + "import yaml\nparser.add_argument('--c', default='')\n"
        "parser.add_argument('--split', default='train')\nargs = parser.parse_args()\n"
        "assert args.c != ''\n"
        "for key, value in yaml.safe_load(open(args.c)).items():\n    setattr(args, key, value)\n"
        "train(load(args.split))",
        {
            "c/a.yaml": "split: SPLIT\nlr: 1",
            "c/b.yaml": "split: SPLIT",
            "env.yml": "name: x",
        },
    ),
    "JSON": (
        PARSER + "import json\nparser.add_argument('--file', default='a.json')\n"
        "args = parser.parse_args()\nargs.__dict__.update(json.load(open(args.file)))\n"
        "train(load(args.split))",
        {"a.json": '{"split": "SPLIT"}'},
    ),
    "TOML": (
        "import tomllib, types\ncfg = tomllib.load(open('a.toml', 'rb'))\n"
        "train(load(types.SimpleNamespace(**cfg['data']).split))",
        {"a.toml": "[data]\nsplit = 'SPLIT'"},
    ),
    "OmegaConf": (
        "from omegaconf import OmegaConf\n"
        "cfg = OmegaConf.merge(*[OmegaConf.load(f) for f in ('a.yaml', 'b.yaml')], "
        "OmegaConf.from_cli())\ntrain(load(cfg.data.split))",
        {
            "a.yaml": "data: {split: train, root: d}",
            "b.yaml": "name: SPLIT\ndata: {other: '${name}', split: '${.other}'}",
        },
    ),
    "yacs": (
        "from yacs.config import CfgNode\nbase = CfgNode()\nbase.DATA = CfgNode()\n"
        "base.DATA.PART = 'train'\ncfg = base.clone()\ncfg.merge_from_file('a.yaml')\n"
        "cfg.freeze()\ntrain(load(cfg.DATA.PART))",
        {"a.yaml": "DATA: {PART: SPLIT}"},
    ),
    "Hydra's defaults list": (
        "import hydra\n@hydra.main(config_path='conf', config_name='run', version_base=None)\n"
        "def main(cfg): train(load(cfg.data.split))\nmain()",
        {
            "conf/run.yaml": "defaults: [{data: a}, {logger: null}, {experiment: x}, _self_]",
            "conf/data/a.yaml": "split: train",
            "conf/data/b.yaml": "defaults: [a]\nsplit: SPLIT",
            "conf/experiment/x.yaml": "# @package _global_\ndefaults:\n  - override /data: b",
        },
    ),
    "Hydra's _target_": (
        "import hydra\n@hydra.main('conf', 'run.yaml')\n"
        "def main(cfg): train(hydra.utils.instantiate(cfg.data)(root='d'))\nmain()",
        {
            "conf/run.yaml": "defaults: [{sets@data: a}]",
            "conf/sets/a.yaml": "{_target_: helper.make, _partial_: true, which: SPLIT}",
            "helper.py": "from torchvision.datasets import SVHN\n"
            "def make(root, which): return SVHN(root, split=which)",
        },
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.parametrize(("split", "expected"), [("test", ["ADA201"]), ("val", [])])
def test_a_default_says_which_data_steers(name, split, expected):
    code, files = SPELLINGS[name]
    write({path: text.replace("SPLIT", split) for path, text in files.items()})
    assert codes(code.replace("SPLIT", split)) == expected


# Each option, and a test that its default passes.
TESTS = {
    "'--x', action='store_true'": "not args.x",
    "'--x', action='store_false'": "args.x",
    "'--x', type=float, default=0": "args.x <= 0",
    "'--x', type=int, default='3'": "args.x == 3",
    "'--x'": "args.x is None",
    "'--x', default=''": "not args.x",
    "'--x', default='a'": "args.x in ('a', 'b')",
    "'--x', nargs='+', default=['a']": "'a' in args.x",
}


def branching(option, test):
    return PARSER + (
        f"parser.add_argument({option})\nparser.add_argument('--other', default='b')\n"
        f"args = parser.parse_args()\nprint(args.other)\n"
        f"rows = load('test') if {test} else load('val')\ntrain(rows)"
    )


@pytest.mark.parametrize(("option", "test"), TESTS.items())
def test_defaults_of_every_type_pick_the_branch(option, test):
    assert codes(branching(option, test)) == ["ADA201"]
    assert codes(branching(option, f"not ({test})")) == []


@pytest.mark.parametrize(("option", "test"), TESTS.items())
def test_strict_names_the_option_that_brings_a_fault(option, test):
    faults = findings(branching(option, f"not ({test})"), strict=True)
    (message,) = [each.message for each in faults if each.code == "ADA201"]
    assert "another value of --x," in message


def test_strict_tries_the_choices_of_an_option():
    code = PARSER + (
        "parser.add_argument('--on', default='val', choices=['val', 'test'])\n"
        "train(load(parser.parse_args().on))"
    )
    assert codes(code) == []
    assert any("another value of --on," in each.message for each in findings(code, strict=True))


def test_a_function_that_only_another_run_calls_is_not_judged_by_itself():
    code = PARSER + (
        "parser.add_argument('--tune', action='store_true')\n"
        "def inner(): train(load('test'))\ndef tune(): inner()\n"
        "if parser.parse_args().tune:\n    tune()"
    )
    assert codes(code) == []
    assert "ADA201" in codes(code, strict=True)


@pytest.mark.parametrize(
    "declaration",
    [
        "parser.add_argument('--task', required=True)",
        "parser.add_argument('task')",
        "parser.add_argument('--task')",
        "parser.add_argument('--task', default='a')\nparser.set_defaults(**read())",
    ],
)
def test_each_path_that_a_required_option_picks_is_judged(declaration):
    paths = "if args.task == 'a':\n    print()\nelif args.task == 'b':\n    train(load('test'))"
    assert codes(f"{PARSER}{declaration}\nargs = parser.parse_args()\n{paths}") == ["ADA201"]


@pytest.mark.parametrize("ending", ["raise SystemExit", "parser.error('no')", "exit(1)"])
def test_an_option_whose_default_ends_the_run_is_required(ending):
    code = PARSER + (
        "parser.add_argument('--data')\nargs = parser.parse_args()\n"
        f"if not args.data:\n    print('which?')\n    {ending}\n"
        "if args.data:\n    train(load('test'))"
    )
    assert codes(code) == ["ADA201"]


@pytest.mark.parametrize(
    "change",
    ["args.on = 'val'", "vars(args)['on'] = 'val'", "setattr(args, input(), 1)", "change(args)"],
)
def test_what_the_code_sets_beats_the_default(change):
    code = PARSER + (
        "parser.add_argument('--on', default='test')\nargs = parser.parse_args()\n"
        f"def change(options):\n    vars(options).update(on='val')\n{change}\ntrain(load(args.on))"
    )
    assert codes(code) == []


def test_a_number_stays_a_name_in_the_bounds_with_its_value():
    write({"a.yaml": "fit: {epochs: 7}"})
    code = "import yaml\ncfg = yaml.safe_load(open('a.yaml'))\n"
    code += "train(load('test'), cfg['fit']['epochs'])"
    analysis = analysed(TRAIN + code, every_function=True).analyses[0]
    assert (analysis.rounds, analysis.rounds_value) == ("cfg['fit']['epochs']", 7)


def test_marked_code_is_bounded_whatever_its_options_are():
    code = (
        "from flake8_adaptivity import query\n"
        + PARSER
        + dedent("""
        parser.add_argument('--again', action='store_true')
        answer = query(lambda row: row)
        if parser.parse_args().again:
            query(lambda row: row > answer)
    """)
    )
    assert [rounds for rounds, _ in bounds(code).values()] == ["2"]


HELPER = """
class Server:
    def __init__(self, opt):
        self.steers = opt.steer
    def fit(self):
        if self.steers:
            train(load("test"))
"""


@pytest.mark.parametrize(
    ("declaration", "expected"),
    [
        ("parser.add_argument('--steer', action='store_true')", []),
        ("parser.add_argument('-s', '--steer', type=bool, default=False)", []),
        ("parser.add_argument('--steer', type=int, default=0)", []),
        ("parser.add_argument('--steer', default=True)", ["ADA201"]),
        ("parser.add_argument('--steer', default=0, required=True)", ["ADA201"]),
        ("parser.add_argument('--steer', default=0)\nopt.steer = 1", ["ADA201"]),
        ("parser.add_argument('--steer', default=0)\nimport yaml", ["ADA201"]),
    ],
)
def test_a_helper_by_itself_has_the_defaults_of_its_project(declaration, expected):
    write({"main.py": f"{PARSER}{declaration}\nopt = parser.parse_args()"})
    assert codes(HELPER) == expected
    if not expected:
        assert any("of --steer," in each.message for each in findings(HELPER, strict=True))


READS = "import yaml\ntrain(load(yaml.safe_load(open('a.yaml'))['split']))"
BOMB = "a0: &a0 {x: 1}\n" + "".join(
    f"a{n + 1}: &a{n + 1} {{<<: [*a{n}, *a{n}]}}\n" for n in range(40)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("split: [test", "not valid YAML"),
        ("split: !!int test", "not valid YAML"),
        ("split: &a [*a]", "more than 50,000 values"),
        (BOMB, "more than 50,000 values"),
        ("split: " + "[" * 50_000, "nest"),
        ("split: test\n" + "#" * 300_000, "larger than"),
    ],
    ids=["syntax", "tag", "cycle", "aliases", "depth", "size"],
)
def test_a_file_that_cannot_be_read_is_named_with_the_cause(text, cause):
    write({"a.yaml": text})
    (finding,) = findings(READS)
    assert finding.code == "ADA901"
    assert "a.yaml" in finding.message
    assert cause in finding.message


def test_a_tag_builds_no_object(tmp_path):
    write({"a.yaml": "split: test\nx: !!python/object/apply:os.mkdir [made]"})
    assert codes(READS) == ["ADA201"]
    assert not (tmp_path / "made").exists()


def test_json_that_holds_data_is_no_blind_spot():
    write({"rows.json": '{"a": 1}\n{"a": 2}\n'})
    assert codes("import json\nrows = json.loads(open('rows.json').readline())\nload('test')") == []


def test_a_file_outside_the_project_is_not_read(tmp_path):
    write({"a.yaml": "split: test", "project/setup.py": ""})
    (tmp_path / "project" / "link.yaml").symlink_to(tmp_path / "a.yaml")
    for name in ("../a.yaml", "link.yaml", str(tmp_path / "a.yaml")):
        assert codes(READS.replace("a.yaml", name), path="project/main.py") == []


def test_the_cache_depends_on_the_configuration(tmp_path, monkeypatch):
    monkeypatch.setenv("FLAKE8_ADAPTIVITY_CACHE", str(tmp_path / "cache"))
    write({"main.py": TRAIN + READS})
    assert not found("main.py")
    for split, count in [("test", 1), ("val", 0), ("test", 1)]:
        write({"a.yaml": f"split: {split}"})
        assert len(found("main.py")) == count
    assert any((tmp_path / "cache").rglob("*"))


OWN_CLASS = """
class Pictures(torch.utils.data.Dataset):
    def __init__(self, root, train=True, transform=None):
        self.rows = list(open(root))
    def __getitem__(self, at):
        return self.rows[at]
"""


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("Pictures('d', train=False)", "Pictures('d', train=False)", ["ADA201"]),
        ("Pictures('d', train=False)", "Pictures('e', train=False)", []),
        ("Pictures('d/rest.txt')", "Pictures('d/rest.txt')", ["ADA201"]),
        ("Pictures('d/rest.txt')", "Pictures('d/more.txt')", []),
        ("DataLoader(Pictures('d/a'))", "DataLoader(Pictures('d/a'))", ["ADA201"]),
        ("SVHN('d', split='val')", "SVHN('d', split='val')", ["ADA201"]),
        ("SVHN('d', split='val')", "SVHN('d', split='test')", []),
        ("make_data('moons')", "make_data('moons')", []),
        ("Pictures('d/test/')", "None", ["ADA201"]),
        ("Pictures('/home/test/d')", "None", []),
    ],
)
def test_validation_data_that_is_the_test_set(first, second, expected):
    code = f"{OWN_CLASS}val_set = {first}\ntest_set = {second}\ntrain(val_set)"
    assert codes(code) == expected


STEPS = """
def hits(net, rows):
    return sum((net(x).argmax(1) == y).sum() for x, y in DataLoader(rows))
def validate(net, rows): return hits(net, rows)
def run_test(net, rows): return hits(net, rows)
val_set, net, best = SVHN("d", split="val"), torch.nn.Linear(8, 2), 0
for epoch in range(9):
    torch.optim.SGD(net.parameters()).step()
    best = max(best, {each}(net, val_set))
{end}
"""


@pytest.mark.parametrize(
    ("each", "end", "expected"),
    [
        ("validate", "run_test(net, val_set)", ["ADA202"]),
        ("validate", "validate(net, val_set)", []),
        ("run_test", "run_test(net, val_set)", []),
        ("validate", "run_test(net, val_set); run_test(net, load('test'))", []),
    ],
)
def test_the_only_holdout_that_is_validated_on_and_then_tested_on(each, end, expected):
    assert codes(STEPS.format(each=each, end=end)) == expected


SEARCH = """
import pandas as pd
from sklearn.model_selection import GroupShuffleSplit, ShuffleSplit, train_test_split
from sklearn.svm import SVC
table = pd.read_csv("train.csv")
X, y = table.drop(columns="y"), table["y"]
{split}
print(max(SVC(C=c).fit(X_train, y_train).score({rows}) for c in range(1, 9)))
{after}
"""
TESTED = "X_test, y_test"
BY_ROWS = "X_train, X_test, y_train, y_test = X.iloc[a], X.iloc[b], y.iloc[a], y.iloc[b]"


@pytest.mark.parametrize(
    ("split", "rows", "after", "expected"),
    [
        ("X_train, X_test, y_train, y_test = train_test_split(X, y)", TESTED, "", 1),
        ("X_train, X_val, y_train, y_val = train_test_split(X, y)", "X_val, y_val", "", 0),
        (
            "X_train, X_test, y_train, y_test = train_test_split(X, y)",
            TESTED,
            "entries = pd.read_csv('test.csv')",
            0,
        ),
        (
            f"for a, b in ShuffleSplit(1).split(X):\n{indent(BY_ROWS, '  ')}",
            TESTED,
            "",
            1,
        ),
        (
            f"a, b = next(GroupShuffleSplit(n_splits=1).split(X))\n{BY_ROWS}",
            TESTED,
            "",
            1,
        ),
        (
            f"for a, b in ShuffleSplit(5).split(X):\n{indent(BY_ROWS, '  ')}",
            TESTED,
            "",
            0,
        ),
    ],
)
def test_the_only_holdout_is_the_test_set(split, rows, after, expected):
    result = analysed(SEARCH.format(split=split, rows=rows, after=after))
    assert [each.code for each in result.findings] == ["ADA202"] * expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [("données_réservées", 1), ("X_prüfung", 1), ("测试集", 1), ("数据val", 0), ("Données_val", 0)],
)
def test_names_may_have_letters_of_any_script(name, expected):
    split = f"X_train, {name}, y_train, y2 = train_test_split(*load_wine(return_X_y=True))"
    result = analysed(SEARCH.format(split=split, rows=f"{name}, y2", after=""))
    assert len(result.findings) == expected


def many_options(fault):
    """Forty options that are all consulted, and `--m20x`, which sorts into their middle."""
    names = [f"m{at:02}" for at in range(40)]
    declared = "".join(f"parser.add_argument('--{each}', default='a')\n" for each in names)
    shown = ", ".join(f"args.{each}" for each in names)
    return PARSER + (
        f"{declared}parser.add_argument('--m20x', action='store_true')\n"
        f"args = parser.parse_args()\nprint({shown})\n{fault}"
    )


GUARDED = "    train(load('test'))\n"


@pytest.mark.parametrize(
    ("fault", "blamed", "most_runs"),
    [
        ("if args.m20x:\n" + GUARDED, "--m20x", 4),
        ("if args.m20x or args.m30 == 'b':\n" + GUARDED, "--m20x", 4),
        ("flag = args.m20x\nif flag:\n" + GUARDED, "--m20x", 10),
        ("flag = args.m03 == 'b'\nif args.m20x or flag:\n" + GUARDED, "--m03", 12),
        ("if args.m20x and args.m30 == 'b':\n" + GUARDED, None, 11),
    ],
)
def test_the_first_option_to_bring_a_fault_is_found_in_few_runs(
    monkeypatch, fault, blamed, most_runs
):
    runs, check_file = [], checking.check_file
    monkeypatch.setattr(checking, "check_file", lambda *a: runs.append(a) or check_file(*a))
    faults = [f for f in findings(many_options(fault), strict=True) if f.code == "ADA201"]
    assert [f.message.partition(",")[0] for f in faults] == (
        [f"with another value of {blamed}"] if blamed else []
    )
    assert len(runs) <= most_runs


def test_check_counts_the_faults_of_other_options_only_while_that_is_cheap(monkeypatch):
    write({"a.py": TRAIN + many_options("if args.m20x:\n" + GUARDED)})
    assert cli("check", "-j1").stderr.endswith("--strict would give 1 more finding.\n")
    runs, check_file = [], checking.check_file
    monkeypatch.setattr(checking, "check_file", lambda *a: runs.append(a) or check_file(*a))
    monkeypatch.setattr(other_options, "FEW_STEPS", 10)
    said = cli("check", "-j1", "--no-cache").stderr
    assert said.endswith("--strict would try other values of the options in 1 large script.\n")
    assert len(runs) == 1
    assert found("--strict", "--no-cache") == [("a.py", "ADA201")]


def test_a_faulty_helper_is_lowered_once_under_strict(monkeypatch):
    main = "import torch\nfrom b import train, load\ntrain(load('test'))\n"
    write({"a.py": main, "b.py": TRAIN + "if __name__ == '__main__':\n    train(load('test'))\n"})
    paths, check_file = [], checking.check_file
    monkeypatch.setattr(
        checking, "check_file", lambda p, *a: paths.append(p.path) or check_file(p, *a)
    )
    assert found("--strict", "--no-cache") == [("b.py", "ADA201")]
    assert len(paths) == len(set(paths)) == 2
