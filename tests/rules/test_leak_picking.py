"""Rows that are picked one by one, or by a call that is not modelled, are not all the rows."""

import pytest

from tests.support.leaks import COLUMNS, FIT, IMPORTS, SCORE, assert_marked_leaks, cases

RECORDS = IMPORTS + "df = df[df.age > 0]\ndata = df.to_dict('records')\n"
TWICE = """
rest, held = train_test_split({}, test_size=0.2, random_state=1)
kept, tuned = train_test_split(rest, test_size=0.1, random_state=1)
"""
STUDY = """
words = TfidfVectorizer().fit({}){}
X_train, X_test = words.transform(train), words.transform(test)
y_train, y_test = df.late[kept], df.late[held]
"""


def study(picks, learnt, mark="", positions="range(len(data))"):
    steps = STUDY.format(learnt, mark)
    return RECORDS + TWICE.format(positions) + picks + steps + FIT + SCORE


@cases("""
    # a comprehension
    train = [data[i] for i in kept]

    # a loop
    train = []
    for i in kept:
        train.append(df.loc[i, "text"])

    # map
    train = list(map(lambda i: df["text"][i], kept))

    # a list that the code has built
    texts = [row["text"].lower() for row in data]
    train = [texts[i] for i in kept]

    # a list of pairs
    pairs = list(zip(df.text, df.late))
    train = [pairs[i][0] for i in kept]

    # a dict
    by_id = {row["id"]: row for row in data}
    train = [by_id[i] for i in kept]

    # a filter
    train = [row for at, row in enumerate(data) if at in kept]

    # a loop that skips rows
    train = []
    for row in data:
        if row["id"] in held:
            continue
        train.append(row)

    # a method that is given the positions
    train = df.reindex(kept)

    # a join
    train = df.merge(pd.DataFrame({"id": kept}), on="id")
""")
@pytest.mark.parametrize("positions", ["range(len(data))", "df.index"])
def test_picked_training_rows_leave_out_the_test_rows(code, positions):
    assert_marked_leaks(study(code + "test = df.loc[held]", "train", positions=positions))


@pytest.mark.parametrize(("learnt", "mark"), [("train", ""), ("data", "  # ADA402")])
def test_both_sides_are_picked_one_by_one(learnt, mark):
    picks = "train, test = [data[i] for i in kept], [data[i] for i in held]"
    assert_marked_leaks(study(picks, learnt, mark))


@cases("""
    # a forecast from the last window
    model.fit(np.array([scaled[at - 60 : at] for at in range(60, len(scaled))]), scaled[60:])
    X_test = scaled[-60:]
    print(model.predict(X_test.reshape(1, 60, 1)))

    # a forecast from a list of one window
    model.fit(np.array([scaled[at - 60 : at] for at in range(60, 800)]), scaled[60:800])
    X_test = np.array([scaled[len(scaled) - 60 :]])
    print(model.predict(X_test))

    # a forecast after training on the first rows
    model.fit(scaled[:800], scaled[1:801])
    X_test = scaled[-60:]
    print(model.predict(X_test))
""")
def test_a_forecast_is_no_score(code):
    series = "scaled = MinMaxScaler().fit_transform(df.values)\nmodel = keras.Sequential()\n"
    assert_marked_leaks(IMPORTS + series + code)


def test_the_end_of_a_series_that_training_leaves_out_is_a_test_set():
    code = """
scaled = MinMaxScaler().fit_transform(df.values)  # ADA402
train, X_test = scaled[:-100], scaled[-160:]
model = keras.Sequential()
model.fit(train[:, 1:], train[:, 0])
plt.plot(model.predict(X_test))
"""
    assert_marked_leaks(IMPORTS + code)


def test_the_half_of_a_test_set_that_is_scored_counts():
    code = """
X, y = SMOTE().fit_resample(X, y)  # ADA401
X_train, X_test, y_train, y_test = train_test_split(X, y)
X_valid, X_test, y_valid, y_test = train_test_split(X_test, y_test)
print(LogisticRegression().fit(X_train, y_train).score(X_valid, y_valid))
"""
    assert_marked_leaks(IMPORTS + COLUMNS + code)
