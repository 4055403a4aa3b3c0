"""A step counts only if its column is among the features, however the code picks those."""

import pytest

from tests.support.leaks import COLUMNS, FIT, IMPORTS, SCORE, SPLIT, assert_marked_leaks, cases

LABELS = 'y = df["late"]\n'
STUDY = SPLIT + FIT + SCORE


def filled(column, is_used):
    return f'df["{column}"] = df["{column}"].fillna(df["{column}"].mean())' + (
        "  # ADA402\n" if is_used else "\n"
    )


@cases("""
    # a difference
    X = df[df.columns.difference(["late", "age"])]

    # dropped names
    X = df[df.columns.drop(["late", "age"]).tolist()]

    # NumPy's difference
    X = df[np.setdiff1d(df.columns, ["late", "age"])]

    # a comprehension
    X = df[[name for name in df.columns if name not in ("late", "age")]]

    # two tests
    X = df[[name for name in df if name != "late" and name != "age"]]

    # a test that is not understood beside one that is
    X = df[[name for name in df if df[name].nunique() > 1 and name != "age"]]

    # the start of a name
    X = df[[name for name in df.columns if not name.startswith(("la", "ag"))]]

    # a part of a name
    X = df[[name for name in df.columns if "com" in name]]

    # a loop that skips
    names = []
    for name in df.columns:
        if name == "age" or name == "late":
            continue
        names.append(name)
    X = df[names]

    # a mask
    X = df.loc[:, ~df.columns.isin(["late", "age"])]

    # two masks
    X = df[df.columns[(df.columns != "late") & (df.columns != "age")]]

    # removed from a list
    names = list(df.columns)
    names.remove("age")
    X = df[names]

    # removed from the index's list
    names = df.columns.tolist()
    names.remove("age")
    X = df[names]

    # left out and put back
    X = df[[name for name in df if name not in ("age", "income")] + ["income"]]

    # left out and appended
    names = [name for name in df if name not in ("age", "income")]
    names.append("income")
    X = df[names]

    # dropped by a comprehension
    X = df.drop(columns=[name for name in df.columns if name.endswith("ge")])

    # all others are dropped
    X = df.drop(df.columns.difference(["income"]), axis=1)

    # renamed and dropped
    X = df.rename(columns={"age": "years"}).drop(columns=["years", "late"])

    # renamed in place and picked
    df.rename(columns={"income": "pay", "age": "income"}, inplace=True)
    X = df[["pay", "debt"]]
""")
@pytest.mark.parametrize("column", ["age", "income"])
def test_a_column_that_is_left_out_does_not_leak(code, column):
    assert_marked_leaks(IMPORTS + filled(column, column == "income") + LABELS + code + STUDY)


@cases("""
    # by their type
    X = df[df.columns[df.dtypes == "float64"]]

    # by the type of each
    X = df[[name for name in df.columns if df.dtypes[name] == "float64"]]

    # dropped by a test that is not understood
    X = df.drop(columns=[name for name in df if name != "late" and df[name].nunique() == 1])

    # the first is dropped
    X = df.drop(columns=df.columns[0])

    # under a test of the whole table
    X = df[[name for name in df.columns if "id" in df.columns]]
""")
def test_a_column_that_may_be_kept_leaks(code):
    assert_marked_leaks(IMPORTS + filled("age", True) + LABELS + code + STUDY)


@pytest.mark.parametrize(
    "model",
    [
        'smf.ols("{}", data=train)',
        'smf.logit(formula="{}", data=train)',
        'sm.OLS.from_formula("{}", train)',
    ],
)
@pytest.mark.parametrize(
    ("formula", "is_used"), [("late ~ wage + age_group", False), ("late ~ np.log(age)", True)]
)
def test_a_formula_names_the_features(model, formula, is_used):
    code = f"""
import statsmodels.formula.api as smf
train, test = train_test_split(df)
model = {model.format(formula)}.fit()
print(accuracy_score(test.late, model.predict(test)))
"""
    assert_marked_leaks(IMPORTS + filled("age", is_used) + code)


@cases("""
    # years side by side
    wide = pd.pivot_table(data=df, index="id", columns="year", values="paid")

    # a mean for each customer
    wide = df.groupby("id").paid.mean()

    # the label is carried along
    wide = df.pivot_table(index=["id", "late"], columns="year", values="paid", aggfunc="first")

    # the mean of the label
    wide = df.pivot_table(index="city", columns="year", values="late")  # ADA401
""")
@pytest.mark.parametrize(
    "scaling",
    [
        "",
        "scaler = StandardScaler().fit(X_train)\nX_test = scaler.transform(X_test)\n",
        "steps = make_pipeline(*parts).fit(X_train)\nX_test = steps.transform(X_test)\n",
    ],
)
def test_a_reshaped_table_is_merged_in(code, scaling):
    merge = "X = pd.merge(X, wide.reset_index())\n"
    assert_marked_leaks(IMPORTS + COLUMNS + code + merge + SPLIT + scaling + FIT + SCORE)


@cases("""
    # weights beside names
    ranker = LogisticRegression().fit(A, b)  # ADA401
    kept = [name for name, weight in zip(X.columns, ranker.coef_[0]) if weight != 0]

    # positions
    ranker = RandomForestClassifier().fit(A, b)  # ADA401
    kept = [at for at, weight in enumerate(ranker.feature_importances_) if weight > 0.1]

    # a range
    ranker = RandomForestClassifier().fit(A, b)  # ADA401
    kept = [at for at in range(X.shape[1]) if ranker.feature_importances_[at] > 0.1]

    # a selector's mask
    ranker = SelectKBest().fit(A, b)  # ADA401
    kept = [name for name, is_kept in zip(X.columns, ranker.get_support()) if is_kept]

    # a selector's ranks
    ranker = RFE(LogisticRegression()).fit(A, b)  # ADA401
    kept = [name for name, rank in zip(X.columns, ranker.ranking_) if rank == 1]

    # stated names
    ties = A.corrwith(b)  # ADA401
    kept = [name for name in ["age", "debt", "pay"] if abs(ties[name]) > 0.1]

    # the items of a statistic
    ties = A.corrwith(b)  # ADA401
    kept = [name for name, tie in ties.items() if abs(tie) > 0.1]

    # all of its items
    ties = A.corrwith(b)
    kept = [name for name, tie in ties.items()]
""")
@pytest.mark.parametrize("rows", ["X, y", "X_train, y_train"])
def test_a_condition_picks_columns_by_the_labels(code, rows):
    code = code if rows == "X, y" else code.replace("  # ADA401", "")
    picks = "X_train, X_test = X_train.loc[:, kept], X_test.loc[:, kept]\n"
    assert_marked_leaks(IMPORTS + COLUMNS + SPLIT + f"A, b = {rows}\n" + code + picks + FIT + SCORE)


@pytest.mark.parametrize("test", ["ttest_ind", "mannwhitneyu", "ks_2samp"])
@pytest.mark.parametrize(("groups", "mark"), [("y", "  # ADA401"), ("df.year", "")])
def test_columns_are_picked_by_a_test_between_the_classes(test, groups, mark):
    code = f"""
from scipy import stats
kept = []
for name in X.columns:
    _, p = stats.{test}(X[name][{groups} == 0], X[name][{groups} == 1]){mark}
    if p < 0.05:
        kept.append(name)
X = X[kept]
"""
    assert_marked_leaks(IMPORTS + COLUMNS + code + STUDY)
