"""Fix leaky scripts, and run them before and after with the test rows as they are and altered."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy
import pandas
import pytest

from tests.fixes.leak_cases import (
    FILL,
    FIT,
    FIXED,
    GAPS,
    HEAD,
    RESAMPLED,
    SCALE,
    SPLIT,
    UNSAFE,
    UNSEEDED,
    WHOLE,
    XY,
)
from tests.support.running import cli, found, needs

ROWS = 60
NUMBERS = ["age", "debt", "rent", "income"]


class Outcome(NamedTuple):
    test_rows: list
    learned: list
    first_prediction: float


def loans():
    random = numpy.random.default_rng(0)
    table = pandas.DataFrame(random.normal(size=(ROWS, 4)), columns=NUMBERS)
    table.loc[1::5, "income"] = numpy.nan
    table["note"] = [f"kind{row % 3} case{row}" for row in range(ROWS)]
    table["ward"] = [row // 2 for row in range(ROWS)]
    table["late"] = (table["age"] + random.normal(size=ROWS) > 0.5).astype(int)
    return table


def altered(test_rows):
    """All but the first. The labels stay, since a stratified split reads them."""
    table, rows = loans(), test_rows[1:]
    table.loc[rows, NUMBERS] = table.loc[rows, NUMBERS] * 5 + 7
    table.loc[rows, "debt"] += 1000 * table.loc[rows, "late"]
    table.loc[rows, "age"] *= -9
    table.loc[rows, "note"] = "kind0"
    return table


def outcome(text, table):
    table.to_csv("loans.csv", index=False)
    numpy.random.seed(0)
    variables = {}
    exec(text, variables)
    model = variables["model"]
    first = model.predict(variables["X_test"])[0]
    return Outcome(list(variables["y_test"].index), model.coef_.tolist(), first)


def fixed(text, name="train.py"):
    path = Path(name)
    path.write_text(text)
    done = cli("check", "-j1", "--strict", "--fix", path)
    assert done.returncode in (0, 1), done.stderr
    return path.read_text(), done.stdout


@pytest.mark.parametrize("name", FIXED)
def test_the_test_rows_stay_the_same_and_no_longer_move_the_model(name):
    body, part = FIXED[name]
    text, remaining = fixed(HEAD + body)
    assert part in text
    assert "ADA40" not in remaining

    before, after = (outcome(each, loans()) for each in (HEAD + body, text))
    assert after.test_rows == before.test_rows
    table = altered(before.test_rows)
    assert outcome(HEAD + body, table) != before
    assert outcome(text, table) == after


@pytest.mark.parametrize("name", RESAMPLED)
def test_resampling_moves_to_the_training_side(name):
    body, part = RESAMPLED[name]
    text, remaining = fixed(HEAD + body)
    assert part in text
    assert "ADA40" not in remaining


@needs("imblearn")
@pytest.mark.parametrize("name", RESAMPLED)
def test_no_made_up_row_is_tested_on_and_no_test_row_is_made_into_one(name):
    body, _ = RESAMPLED[name]
    assert max(outcome(HEAD + body, loans()).test_rows) >= ROWS
    text, _ = fixed(HEAD + body)
    after = outcome(text, loans())
    assert max(after.test_rows) < ROWS
    assert outcome(text, altered(after.test_rows)) == after


@pytest.mark.parametrize("name", UNSAFE)
def test_where_no_fix_is_safe_the_finding_stays(name):
    text, remaining = fixed(HEAD + UNSAFE[name])
    assert text == HEAD + UNSAFE[name]
    assert "ADA40" in remaining


def test_a_silenced_step_stays_and_the_others_share_one_earlier_split():
    silenced = 'df["age"] = df["age"] - df["age"].mean()  # noqa: ADA402\n'
    text, remaining = fixed(HEAD + FILL + silenced + GAPS + SCALE + SPLIT + FIT + WHOLE)
    assert silenced in text
    assert text.count("train_rows, _ = ") == 1
    assert text.count(".iloc[train_rows]") == 2
    assert "ADA40" not in remaining


def test_a_split_whose_other_side_is_thrown_away_leaves_the_next_one_the_test_set():
    early = "rows, _ = train_test_split(range(len(df)), random_state=0)\n"
    Path("train.py").write_text(HEAD + early + "df = df.iloc[rows]\n" + XY + SPLIT + FIT)
    listed = json.loads(cli("holdouts", "--format", "json", "train.py").stdout)["holdouts"]
    assert [each["name"] for each in listed] == ["X_test"]


def test_comments_go_with_their_statements():
    text = f"""{HEAD}X, y = df[["age"]], df["late"]

# Same ranges.
sc = MinMaxScaler()
X = sc.fit_transform(X)  # to [0, 1]

# Hold some out.
{UNSEEDED}
print(Ridge().fit(X_train, y_train).score(X_test, y_test))
"""
    assert fixed(text)[0].endswith(f"""df["late"]

# Hold some out.
{UNSEEDED}
# Same ranges.
sc = MinMaxScaler()
X_train = sc.fit_transform(X_train)  # to [0, 1]
X_test = sc.transform(X_test)

print(Ridge().fit(X_train, y_train).score(X_test, y_test))
""")


def test_in_a_notebook_an_import_moves_up_to_the_earlier_split():
    cells = [
        'import pandas as pd\ndf = pd.read_csv("loans.csv")',
        'df["income"] = df["income"].fillna(df["income"].median())\ndf.head()',
        "from sklearn.model_selection import train_test_split\n"
        'a, X_test, c, y_test = train_test_split(df[["income"]], df["late"], random_state=1)',
        "from sklearn.linear_model import Ridge\nmodel = Ridge().fit(a, c)\n"
        "model.score(X_test, y_test)",
    ]
    notebook = {"cells": [{"cell_type": "code", "source": each} for each in cells], "nbformat": 4}
    text, _ = fixed(json.dumps(notebook), "study.ipynb")
    sources = ["".join(each["source"]) for each in json.loads(text)["cells"]]
    assert "import train_test_split\ntrain_rows, _ = " in "\n".join(sources[:2])
    assert sources[1].endswith("df.head()")
    assert found("--strict", "study.ipynb") == []
    after = outcome("\n".join(sources), loans())
    assert after.test_rows == outcome("\n".join(cells), loans()).test_rows
    assert outcome("\n".join(sources), altered(after.test_rows)) == after


@pytest.mark.parametrize("shown", ["df.isna().sum()", "df", "df[df.income > 0]"])
def test_in_a_notebook_the_earlier_split_hides_no_displayed_value(shown):
    cells = [
        "import pandas as pd\nfrom sklearn.model_selection import train_test_split\n"
        f'df = pd.read_csv("loans.csv")\n{shown}',
        'df["income"] = df["income"].fillna(df["income"].median())',
        'a, X_test, c, y_test = train_test_split(df[["income"]], df["late"], random_state=1)',
        "from sklearn.linear_model import Ridge\nRidge().fit(a, c).score(X_test, y_test)",
    ]
    notebook = {"cells": [{"cell_type": "code", "source": each} for each in cells], "nbformat": 4}
    text, _ = fixed(json.dumps(notebook), "study.ipynb")
    sources = ["".join(each["source"]) for each in json.loads(text)["cells"]]
    assert sources[0] == cells[0]
    assert sources[1].startswith("train_rows, _ = ")
