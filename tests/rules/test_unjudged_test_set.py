import pytest

from tests.support.examples import assert_marked_findings
from tests.support.running import cli, findings, found
from tests.support.samples import STOPS_ON_TEST, write

SPLIT = """\
import acme
from sklearn.ensemble import RandomForestClassifier
from sklearn.inspection import permutation_importance
from sklearn.model_selection import train_test_split

X, y = acme.load()
X_train, X_test, y_train, y_test = train_test_split(X, y)
model = RandomForestClassifier()
"""
SCORE = "print(model.score(X_test, y_test))\n"
NEVER_SCORED = SPLIT + "model.fit(X_train, y_train)\n"
DATA = """\
from torch.utils.data import DataLoader
from torchvision.datasets import MNIST

held = MNIST(".", train=False)


def loaders():
    return DataLoader(MNIST(".", train=True)), DataLoader(MNIST(".", train=False))


class Data:
    def __init__(self):
        self.loader = DataLoader(MNIST(".", train=False))
"""


@pytest.mark.parametrize(
    ("call", "name"),
    [
        ("acme.tune(model, X_test, y_test)", "acme.tune()"),
        ("acme.run(model, data=[(X_train, y_train), (X_test, y_test)])", "acme.run()"),
        ("acme.Auto().fit(X_train, y_train, watch=(X_test, y_test))", "acme.Auto.fit()"),
        ("acme.Trainer(model, (X_train, y_train), (X_test, y_test)).go()", "acme.Trainer()"),
        ("acme.train((X_train, y_train), (X_test, y_test))", "acme.train()"),
    ],
)
@pytest.mark.parametrize("after", ["", SCORE])
def test_an_unseen_call_is_named_once(call, name, after):
    text = f"{SPLIT}{call}  # ADA903\n{after}"
    assert_marked_findings(text, strict=True)
    write({"a.py": text})
    assert name in findings("--strict")[0]["message"]
    assert found() == []


@pytest.mark.parametrize(
    "call",
    [
        "acme.tune(model, X_train, y_train)",
        "acme.explain(model, X_test)",
        "acme.describe(X_train, y_train, X_test, y_test)",
        "acme.chart(model, y_test, model.predict(X_test))",
        "permutation_importance(model, X_test, y_test)",
    ],
)
def test_a_call_that_cannot_select_by_it_is_no_finding(call):
    assert_marked_findings(f"{SPLIT}{call}\n{SCORE}", strict=True)


def test_a_test_set_that_is_never_scored_is_reported_where_it_is_made():
    marked = NEVER_SCORED.replace("split(X, y)", "split(X, y)  # ADA903")
    assert_marked_findings(marked, strict=True)
    assert_marked_findings(NEVER_SCORED + SCORE, strict=True)
    in_a_function = f"{NEVER_SCORED}def report():\n    {SCORE}"
    assert_marked_findings(in_a_function, strict=True)


def test_the_file_that_uses_a_test_set_is_judged_and_not_the_one_that_builds_it():
    user = "import acme, torch\nfrom data import loaders\n\nnet = acme.Net()\na, b = loaders()\n"
    write(
        {
            "data.py": DATA,
            "scores.py": user + "for x, y in b:\n    print((net(x).argmax(1) == y).sum())\n",
            "ignores.py": user + "for x, y in a:\n    net(x)\n",
        }
    )
    assert found("--strict") == [("ignores.py", "ADA903")]


def test_check_ends_with_what_strict_would_add():
    write({"a.py": NEVER_SCORED, "b.py": STOPS_ON_TEST, "c.py": NEVER_SCORED})
    done = cli("check", "-j1")
    assert ": 1 finding.\n" in done.stderr
    assert done.stderr.endswith("\n--strict would give 2 more findings.\n")
    assert ("ADA201" in done.stdout, "ADA903" in done.stdout) == (True, False)
    assert "--strict" not in cli("check", "-j1", "--strict").stderr
    assert "--strict" not in cli("check", "-j1", "--format", "json").stderr


def test_what_is_silenced_does_not_count_for_strict():
    silenced = NEVER_SCORED.replace("split(X, y)", "split(X, y)  # noqa: ADA903")
    write({"a.py": NEVER_SCORED, "b.py": silenced})
    assert "1 more finding." in cli("check", "-j1").stderr
    assert "--strict" not in cli("check", "-j1", "--ignore", "ADA903").stderr
    cli("check", "-j1", "--strict", "--write-baseline", "known.json")
    assert "--strict" not in cli("check", "-j1", "--baseline", "known.json").stderr


def test_a_part_that_the_code_never_takes_is_no_finding():
    text = "import datasets\n\nrows = datasets.load_dataset('imdb')['train']\nprint(rows)\n"
    assert_marked_findings(text, strict=True)
    taken = text.replace("['train']", "['test']  # ADA903")
    assert_marked_findings(taken, strict=True)
