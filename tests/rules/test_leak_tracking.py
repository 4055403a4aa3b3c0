"""Rows are followed where columns are joined, lists are opaque, and a score is indirect."""

import pytest

from tests.support.leaks import COLUMNS, FIT, IMPORTS, SCORE, SPLIT, assert_marked_leaks, cases


@cases("""
    # a column is inserted
    s = StandardScaler().fit_transform(df[["a"]])  # ADA402
    df.insert(0, "s", s)

    # inserted by keywords
    df.insert(loc=0, column="s", value=df.a / df.a.std())  # ADA402

    # inserted and deleted
    df.insert(0, "s", df.a / df.a.std())
    del df["s"]

    # updated from a filled copy
    df.update(df[["a"]].fillna(df.a.mean()))  # ADA402

    # a column from a second file of the same rows
    other = pd.read_csv("more.csv")
    df["s"] = StandardScaler().fit_transform(other)  # ADA402

    # a scaler from other rows
    ref = pd.read_csv("ref.csv")
    s = StandardScaler().fit(ref)
    df["a"] = s.transform(df[["a"]])

    # a table of other things is joined
    c = pd.read_csv("countries.csv")
    c["g"] = StandardScaler().fit_transform(c[["gdp"]])
    df = df.join(c.set_index("k"), on="k")

    # a table of other things is looked up
    c = pd.read_csv("countries.csv")
    c["g"] = c.g.fillna(c.g.mean())
    df["g"] = df.k.map(c.set_index("k").g)

    # capped by the built-in min
    q = df.a.quantile(.99)  # ADA402
    df["a"] = df.a.apply(lambda x: min(x, q))

    # the greater of two values of a row
    df["a"] = [max(0, v) for v in df.a]
    df["b"] = df.apply(lambda r: max(r.a, r.c) / max(r.a, 1), axis=1)

    # a gap is filled from its neighbours
    for i in range(1, len(df) - 1):
        df.loc[i, "a"] = np.mean([df.loc[i - 1, "a"], df.loc[i + 1, "a"]])

    # the mean of each row by its number
    for i in range(len(df)):
        df.loc[i, "m"] = df.iloc[i, 2:].mean()

    # each class is drawn with replacement
    df = df.groupby("late").apply(lambda g: g.sample(500, replace=True))  # ADA401

    # each class is drawn without it
    df = df.groupby("late").apply(lambda g: g.sample(500))

    # a mask after the copies are made
    df = pd.concat([df[df.late == 0], resample(df[df.late == 1], n_samples=9)])  # ADA401
    df = df[df.a < 3]

    # a least value as a setting
    import holidays
    days = holidays.Australia(years=df.year.min())
    df["free"] = df.day.map(lambda day: days[day])
""")
def test_a_table_is_changed(code):
    assert_marked_leaks(IMPORTS + code + COLUMNS + SPLIT + FIT + SCORE)


@cases("""
    # an intercept in square brackets
    t = StandardScaler().fit_transform(df[["a"]])  # ADA402
    X = np.c_[np.ones(len(df)), t]
    y = df.late

    # an intercept by hstack
    t = StandardScaler().fit_transform(df[["a"]])  # ADA402
    X = np.hstack([np.ones((len(df), 1)), t])
    y = df.late

    # an intercept along an axis
    t = StandardScaler().fit_transform(df[["a"]])  # ADA402
    X = np.concatenate([np.ones((len(df), 1)), t], axis=1)
    y = df.late

    # columns of two files
    o = pd.read_csv("o.csv")
    t = pd.DataFrame(PCA(2).fit_transform(df))  # ADA402
    X = pd.concat([o, t], axis=1)
    y = o.late

    # a filled column is left out after a join
    df["z"] = df.z.fillna(df.z.mean())
    df = pd.concat([df, pd.get_dummies(df.k)], axis=1)
    X, y = df[["a", "b"]], df.late

    # texts made of each row
    lines = [" ".join(str(x) for x in df.iloc[i, :]) for i in range(len(df))]
    X = TfidfVectorizer().fit_transform(lines)  # ADA402
    y = df.late

    # texts that are written out
    lines = ["a b", "c d", "e f"]
    X = TfidfVectorizer().fit_transform(lines)  # ADA402
    y = [0, 1, 0]

    # a vocabulary that is written out
    v = TfidfVectorizer().fit(["good", "bad"])
    X, y = v.transform(df.text), df.late

    # normalised along the rows
    X, y = df.drop("late", axis=1), df["late"]
    X = keras.utils.normalize(X, axis=0)  # ADA402

    # each file is scaled by itself
    X = np.zeros((len(df), 40, 40))
    y = df.late
    for i in range(len(df)):
        s = np.load(f"{i}.npy")
        X[i] = StandardScaler().fit_transform(s)

    # each window is scaled by itself
    v = df.a.values
    X = np.zeros((900, 40))
    y = df.late
    for i in range(900):
        w = v[i:i + 40]
        X[i] = (w - w.mean()) / w.std()

    # two statistics of each example in one list
    feat = []
    for s in np.load("a.npy"):
        feat.append(np.mean(s))
        feat.append(np.std(s))
    X = np.array(feat).reshape(-1, 2)
    y = df.late
""")
def test_features_are_put_together(code):
    assert_marked_leaks(IMPORTS + code + SPLIT + FIT + SCORE)


@cases("""
    # the first of many splits
    from sklearn.model_selection import GroupShuffleSplit
    X, y = StandardScaler().fit_transform(df[["a", "b"]]), df["late"]  # ADA402
    a, b = next(GroupShuffleSplit().split(X, y, df.g))
    X_train, X_test, y_train, y_test = X[a], X[b], y[a], y[b]
    model = LogisticRegression().fit(X_train, y_train)
    print(accuracy_score(y_test, model.predict(X_test)))

    # the last fold of a loop
    X, y = StandardScaler().fit_transform(df[["a", "b"]]), df["late"]  # ADA402
    for a, b in KFold().split(X, y):
        X_train, X_test, y_train, y_test = X[a], X[b], y[a], y[b]
    model = LogisticRegression().fit(X_train, y_train)
    print(accuracy_score(y_test, model.predict(X_test)))

    # two folds, each scored
    X, y = df.drop("late", axis=1), df["late"]
    X = StandardScaler().fit_transform(X)
    for a, b in KFold(2).split(X):
        m = LogisticRegression().fit(X[a], y[a])
        print(m.score(X[b], y[b]))

    # folds scored by a helper
    X, y = df.drop("late", axis=1), df["late"]
    X = StandardScaler().fit_transform(X)
    def run(a, b):
        return LogisticRegression().fit(X[a], y[a]).score(X[b], y[b])
    print([run(a, b) for a, b in KFold().split(X)])

    # folds that are cut by hand
    X, y = df.drop("late", axis=1), df["late"]
    X = (X - X.mean()) / X.std()
    for i in range(4):
        val_data, val_y = X[i * 9:(i + 1) * 9], y[i * 9:(i + 1) * 9]
        part = np.concatenate([X[:i * 9], X[(i + 1) * 9:]])
        m = keras.Sequential()
        m.fit(part, y)
        print(m.evaluate(val_data, val_y))

    # predictions gathered from all folds
    X, y = df.drop("late", axis=1), df["late"]
    X = StandardScaler().fit_transform(X)
    oof = np.zeros(len(X))
    for a, b in KFold().split(X):
        oof[b] = LogisticRegression().fit(X[a], y[a]).predict(X[b])
    print(accuracy_score(y, oof))

    # the last fold, with its own model
    X, y = df.drop("late", axis=1), df["late"]
    for a, b in KFold().split(X):
        X_tr, X_val, y_tr, y_val = X.iloc[a], X.iloc[b], y.iloc[a], y.iloc[b]
        model = LogisticRegression().fit(X_tr, y_tr)
    print(model.score(X_val, y_val))
    model.fit(X, y)
""")
def test_a_fold_that_serves_as_the_split_is_judged(code):
    assert_marked_leaks(IMPORTS + code)


@cases("""
    # a forecast by a model of all dates
    from statsmodels.tsa.arima.model import ARIMA
    from sklearn.metrics import mean_squared_error
    train, test = df[:90], df[90:]
    r = ARIMA(df["a"], order=(1, 1, 1)).fit()  # ADA401
    p = r.predict(start=90, end=120)
    print(mean_squared_error(test["a"], p))

    # a forecast by a model of the earlier dates
    from statsmodels.tsa.arima.model import ARIMA
    from sklearn.metrics import mean_squared_error
    train, test = df[:90], df[90:]
    r = ARIMA(train["a"], order=(1, 1, 1)).fit()
    p = r.predict(start=90, end=120)
    print(mean_squared_error(test["a"], p))

    # a helper that cannot be read
    X, y = StandardScaler().fit_transform(df[["a", "b"]]), df["late"]  # ADA402
    X_train, X_test, y_train, y_test = train_test_split(X, y)
    from mylib import report
    model = LogisticRegression().fit(X_train, y_train)
    report(model, X_test, y_test)

    # windows over the end of training and the test rows
    tr = pd.DataFrame(df.Close[0:700])
    te = pd.DataFrame(df.Close[700:])
    sc = MinMaxScaler()
    a = sc.fit_transform(tr)
    m = keras.Sequential()
    m.fit(a[:-1], a[1:])
    final = pd.concat([tr.tail(100), te], ignore_index=True)
    inp = sc.fit_transform(final)  # ADA402
    x_test, y_test = [], []
    for i in range(100, inp.shape[0]):
        x_test.append(inp[i-100:i])
        y_test.append(inp[i, 0])
    x_test, y_test = np.array(x_test), np.array(y_test)
    p = m.predict(x_test)
    plt.plot(y_test)
    plt.plot(p)

    # only the labels are named for testing
    X = StandardScaler().fit_transform(np.load("x.npy"))  # ADA402
    y = np.load("y.npy")
    early, late, test_labels = X[:90], X[90:], y[90:]
    keras.Sequential().fit(early, y[:90], validation_data=(late, np.array(test_labels)))

    # features that are copied into a new array
    X, y = StandardScaler().fit_transform(df[["a", "b"]]), df["late"]  # ADA402
    X_train, X_test, y_train, y_test = train_test_split(X, y)
    model = LogisticRegression().fit(X_train, y_train)
    padded = np.zeros((9, 9))
    padded[:, 1:] = X_test
    print(accuracy_score(y_test, model.predict(padded)))

    # rows without labels are predicted
    df = df.fillna(df[["a"]].mean())
    train, test = df[df.late.notnull()], df[df.late.isnull()]
    model = LogisticRegression().fit(train[["a"]], train.late)
    test["late"] = model.predict(test[["a"]])

    # a competition's rows are predicted
    test = pd.read_csv("test.csv")
    al = pd.concat([df, test])
    al = al.fillna(al.mean())
    X_train, X_test = al[:len(df)], al[len(df):]
    y_train = df.late
    model = LogisticRegression().fit(X_train, y_train)
    pd.DataFrame(model.predict(X_test)).to_csv("s.csv")

    # two lists from one helper
    def lines(n):
        out = []
        for i in range(n):
            out.append("a" * i)
        return out
    v = TfidfVectorizer()
    X_train = v.fit_transform(lines(9))
    X_test = v.transform(lines(3))
    y_train, y_test = [0, 1], [1]
    model = LogisticRegression().fit(X_train, y_train)
    print(accuracy_score(y_test, model.predict(X_test)))
""")
def test_scores_that_are_taken_indirectly(code):
    assert_marked_leaks(IMPORTS + code)


def test_tables_are_joined_and_cut_apart_many_times():
    again = "both = pd.concat([df, other])\ndf, other = both[:891], both[891:]\n" * 40
    fill = 'df["a"] = df.a.fillna(df.a.mean())  # ADA402\nother = pd.read_csv("other.csv")\n'
    assert_marked_leaks(IMPORTS + fill + again + COLUMNS + SPLIT + FIT + SCORE)


@cases("""
    # each column is encoded in a loop
    for name in df.select_dtypes("object").columns:
        df[name] = preprocessing.LabelEncoder().fit_transform(df[name])

    # several columns are converted
    df[["z", "a"]] = df[["z", "a"]].astype(float)

    # a list of columns is changed
    some = ["z", "a"]
    df[some] = np.log1p(df[some])

    # a function of each row reads others
    df["a"] = df.apply(lambda row: row["a"] + row.b, axis=1)
""")
@pytest.mark.parametrize(("used", "mark"), [("a", ""), ("z", "  # ADA402")])
@pytest.mark.parametrize("pick", ['df[["{}", "b"]]', 'pd.DataFrame(df, columns=["{}", "b"])'])
def test_a_step_stays_in_its_column(code, used, mark, pick):
    fill = f'df["z"] = df.z.fillna(df.z.mean()){mark}\n'
    columns = f"X, y = {pick.format(used)}, df.late\n"
    assert_marked_leaks(IMPORTS + fill + code + columns + SPLIT + FIT + SCORE)


@cases("""
    # a function of each row reads it
    df["a"] = df.apply(lambda row: row["z"] * row.b, axis=1)

    # each column gives a new one
    for name in df.columns:
        df[name + "_log"] = np.log(df[name])

    # two columns come from two others
    df[["a", "b"]] = df[["z", "c"]] * 2
""")
def test_a_step_moves_to_the_columns_that_are_made_from_its_own(code):
    fill = 'df["z"] = df.z.fillna(df.z.mean())  # ADA402\n'
    assert_marked_leaks(IMPORTS + fill + code + 'X, y = df[["a"]], df.late\n' + SPLIT + FIT + SCORE)


@pytest.mark.parametrize(("seen", "mark"), [("X_train", ""), ("X", "  # ADA402")])
def test_an_adapted_layer_is_added_to_a_network(seen, mark):
    layer = f"layer = keras.layers.Normalization()\nlayer.adapt({seen}){mark}\n"
    network = "model = keras.Sequential()\nmodel.add(layer)\nmodel.fit(X_train, y_train)\n"
    assert_marked_leaks(IMPORTS + COLUMNS + SPLIT + layer + network + SCORE)


@cases("""
    # a file
    X_val = pd.read_csv("tune.csv")
    y_val = X_val.pop("late")
    model = LogisticRegression().fit(X_val, y_val)

    # a slice
    X_val, y_val = df[["a"]][:90], df.late[:90]
    model = LogisticRegression().fit(X_val, y_val)

    # a slice of what is learnt
    X_val, y_val = df[["a"]][:90], df.late[:90]
    model = LogisticRegression().fit(df[["a"]], df.late)  # ADA401

    # a side of a split
    X_train, X_val, y_train, y_val = train_test_split(df[["a"]], df.late)
    model = LogisticRegression().fit(X_val, y_val)  # ADA401
""")
def test_data_that_is_only_called_validation_data_may_be_for_training(code):
    assert_marked_leaks(IMPORTS + code + "print(model.score(X_val, y_val))\n")


@pytest.mark.parametrize("load", ["scipy.io.loadmat(path)", "np.load(path)", "pd.read_csv(path)"])
def test_values_that_a_saved_model_is_only_run_on_are_no_validation_set(load):
    code = f"""
import scipy.io
def prepared(path):
    record = {load}
    signal = record["val"].T[::5, :]
    return ((signal - np.mean(signal, axis=0)) / np.std(signal, axis=0))[np.newaxis, ...]
model = keras.models.load_model("net.keras")
print(model.predict(prepared(input()))[0])
"""
    assert_marked_leaks("import keras, numpy as np, pandas as pd" + code)


@pytest.mark.parametrize("path", ["corpus_valset.csv", "data/dev.csv", "test.csv"])
@pytest.mark.parametrize(("scaled", "mark"), [("X_train", ""), ("X", "  # ADA402")])
def test_a_file_named_as_held_out_may_be_split_for_a_study_of_its_own(path, scaled, mark):
    code = f"""
df = pd.read_csv("{path}")
{COLUMNS}{SPLIT}scaler = StandardScaler().fit({scaled}){mark}
X_train, X_test = scaler.transform(X_train), scaler.transform(X_test)
{FIT}print(accuracy_score(y_train, model.predict(X_train)))
"""
    assert_marked_leaks(IMPORTS + code + SCORE)
