"""Which rows and columns a step learns from, and where its result goes."""

from tests.support.leaks import COLUMNS, FIT, IMPORTS, SCORE, SPLIT, assert_marked_leaks, cases


@cases("""
    # a feature's mean by group
    df["m"] = df.groupby("k")["b"].transform("mean")  # ADA402

    # means by group, looked up
    df["m"] = df["k"].map(df.groupby("k")["b"].mean())  # ADA402

    # categories in the order of the label's mean
    order = df.groupby(["k"])["late"].mean().sort_values().index  # ADA401
    order = {k: i for i, k in enumerate(order, 0)}
    df["k"] = df["k"].map(order)

    # filled with the median of its class
    df.loc[(df.late == 0) & df.age.isnull(), "age"] = df[df.late == 0].age.median()  # ADA401

    # a scaling function for each column
    from scipy.stats import zscore
    df = df.apply(zscore)  # ADA402

    # each column scaled by hand
    df[["a", "b"]] = df[["a", "b"]].apply(lambda x: (x - x.min()) / (x.max() - x.min()))  # ADA402

    # a function of each row that reads the table
    def age(row):
        if pd.isnull(row["age"]):
            return df[df.k == row["k"]]["age"].mean()  # ADA402
        return row["age"]
    df["age"] = df.apply(age, axis=1)

    # a helper in a chain of calls
    def fill(t):
        return t.fillna(t.median())  # ADA402
    df = df.pipe(fill)

    # a column made by a function
    df = df.assign(age=lambda t: t.age.fillna(t.age.mean()))  # ADA402

    # filled by a model
    known, gaps = df[df.age.notnull()], df[df.age.isnull()]
    forest = RandomForestClassifier().fit(known[["a"]], known.age)  # ADA402
    df.loc[df.age.isnull(), "age"] = forest.predict(gaps[["a"]])

    # empty columns dropped
    share = df.isnull().mean()
    df = df.drop(columns=share[share > .5].index)

    # rare categories pooled
    counts = df.k.value_counts()
    df["k"] = df.k.replace(counts[counts < 10].index, "other")

    # categories numbered
    df["k"] = df.k.replace(df.k.value_counts().index, [0, 1, 2])

    # a filled column that is deleted
    df["age"] = df["age"].fillna(df["age"].mean())
    del df["age"]

    # a new column that is dropped
    df = df.assign(m=df.groupby("k")["late"].transform("mean"))
    df = df.drop(columns="m")

    # outliers dropped by group
    df = df.groupby("k").apply(lambda g: g[g.p < g.p.quantile(.99)])

    # a moving mean by group
    df["a"] = df.groupby("k")["a"].transform(lambda s: s.shift(1).rolling(3).mean())

    # a moving mean by hand
    for i in range(len(df)):
        df.loc[i, "m"] = df.a.iloc[i - 5:i].mean()

    # a ratio to each customer's own mean
    df = df.merge(df.groupby("id").a.mean().reset_index(), on="id")
    df["r"] = df.a_x / df.a_y

    # classes by quantile
    df["late"] = pd.qcut(df.pay, 3, labels=False)
""")
def test_a_table_before_its_columns_are_taken(code):
    assert_marked_leaks(IMPORTS + code + COLUMNS + SPLIT + FIT + SCORE)


@cases("""
    # the norm of each column
    X = preprocessing.normalize(X, axis=0)  # ADA402

    # the norm of each row
    X = preprocessing.normalize(X)

    # a stated power
    from scipy.stats import boxcox
    X["a"] = boxcox(X.a, 0.15)

    # word vectors
    from gensim.models import Word2Vec
    w = Word2Vec(X.text)  # ADA402
    X = np.array([w.wv[t].mean(axis=0) for t in X.text])
""")
def test_features_before_the_split(code):
    assert_marked_leaks(IMPORTS + COLUMNS + code + SPLIT + FIT + SCORE)


@cases("""
    # saved and loaded again
    import pickle
    m = LogisticRegression().fit(X, y)  # ADA401
    pickle.dump(m, open("m.pkl", "wb"))
    model = pickle.load(open("m.pkl", "rb"))

    # saved before a refit
    import pickle
    model = LogisticRegression().fit(X_train, y_train)
    with open("a.pkl", "wb") as f:
        pickle.dump(model, f)
    model.fit(X, y)
    with open("a.pkl", "rb") as f:
        model = pickle.load(f)
""")
def test_models_in_files(code):
    assert_marked_leaks(IMPORTS + COLUMNS + SPLIT + code + SCORE)


@cases("""
    # a slice that covers the test rows
    part = df[:1000]
    s = StandardScaler().fit(part)  # ADA402
    train, test = df[:800], df[800:1000]
    m = LogisticRegression().fit(s.transform(train), train.late)
    print(m.score(s.transform(test), test.late))

    # the same slice twice
    n = len(df) - 100
    X_train, X_test, y_train, y_test = train_test_split(df[:n], df.late[:n])
    s = StandardScaler().fit(df[:n])  # ADA402
    model = LogisticRegression().fit(s.transform(X_train), y_train)
    print(model.score(s.transform(X_test), y_test))

    # the past, and a split in order
    n = int(len(df) * .8)
    s = StandardScaler().fit(df[:n])
    X_train, X_test, y_train, y_test = train_test_split(s.transform(df), df.late, shuffle=False)
    print(LogisticRegression().fit(X_train, y_train).score(X_test, y_test))

    # slices by an end that has moved
    n = 800
    X_train = df[n:]
    n = 0
    X_test = df[n:800]
    print(LogisticRegression().fit(X_train, X_train.late).score(X_test, X_test.late))

    # oversampled rows, split beside the real ones
    X, y = df.drop("late", axis=1), df.late
    X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)
    Xs, ys = SMOTE().fit_resample(X, y)
    a, b, c, d = train_test_split(Xs, ys, random_state=0)
    print(LogisticRegression().fit(a, c).score(X_test, y_test))  # ADA401

    # an expression of polars
    import polars as pl
    t = pl.read_csv("a.csv")
    t = t.with_columns(pl.col("a").fill_null(pl.col("a").mean()))  # ADA402
    X_train, X_test, y_train, y_test = train_test_split(t.drop("late"), t["late"])
    print(LogisticRegression().fit(X_train, y_train).score(X_test, y_test))

    # an expression that is only shown
    import polars as pl
    t = pl.read_csv("a.csv").with_columns(pl.col("a").log())
    print(t.select(pl.col("a").mean()))
    X_train, X_test, y_train, y_test = train_test_split(t.drop("late"), t["late"])
    print(LogisticRegression().fit(X_train, y_train).score(X_test, y_test))

    # a data set that scales its rows
    from torch.utils.data import Dataset, DataLoader, random_split
    class D(Dataset):
        def __init__(self, t):
            self.x = StandardScaler().fit_transform(t.drop(columns="late"))  # ADA402
            self.y = t.late.values
        def __len__(self):
            return len(self.y)
        def __getitem__(self, i):
            return self.x[i], self.y[i]
    tr, te = random_split(D(df), [800, 200])
    net = torch.nn.Linear(3, 2)
    opt = torch.optim.SGD(net.parameters())
    for a, b in DataLoader(tr):
        torch.nn.functional.cross_entropy(net(a), b).backward()
        opt.step()
    for a, b in DataLoader(te):
        print((net(a).argmax(1) == b).sum())

    # a scaler of Spark
    from pyspark.ml.feature import StandardScaler as S
    from pyspark.ml.classification import LogisticRegression as L
    from pyspark.ml.evaluation import BinaryClassificationEvaluator
    from pyspark.sql import SparkSession
    t = SparkSession.builder.getOrCreate().read.csv("a.csv")
    t = S().fit(t).transform(t)  # ADA402
    train, test = t.randomSplit([.7, .3])
    print(BinaryClassificationEvaluator().evaluate(L().fit(train).transform(test)))

    # a sample of predictions
    X = StandardScaler().fit_transform(df)
    m = LogisticRegression().fit(X, df.late)
    X_test = X[:5]
    print(m.predict(X_test))

    # the end of two joined files, scaled by the first
    tr, te = pd.read_csv("Google_Train.csv"), pd.read_csv("Google_Test.csv")
    sc = MinMaxScaler()
    z = sc.fit_transform(tr.iloc[:, 1:2].values)
    m = keras.Sequential()
    m.fit(z[:-1], z[1:])
    total = pd.concat((tr["Open"], te["Open"]), axis=0)
    inputs = sc.transform(total[len(total) - len(te) - 60:].values.reshape(-1, 1))
    X_test = np.array([inputs[i - 60:i, 0] for i in range(60, 80)])
    print(np.mean((m.predict(X_test) - te.Open) ** 2))

    # a table of arrays side by side
    from sklearn.datasets import load_breast_cancer
    c = load_breast_cancer()
    t = pd.DataFrame(np.c_[c["data"], c["target"]], columns=c.feature_names)
    X = MinMaxScaler().fit_transform(t)  # ADA402
    a, b, e, d = train_test_split(X, c.target)
    print(LogisticRegression().fit(a, e).score(b, d))

    # the last training rows before the test rows
    train, test = df.values[:800], df.values[800:]
    sc = MinMaxScaler().fit(train)
    a, b = sc.transform(train), sc.transform(test)
    m = LogisticRegression().fit(a, a[:, 0])
    X_test = np.vstack([a[-60:], b])
    print(m.score(X_test, b[:, 0]))

    # the same, scaled anew
    data_training, data_testing = df.Close[:800], df.Close[800:]
    sc = MinMaxScaler()
    z = sc.fit_transform(data_training)
    m = keras.Sequential()
    m.fit(z[:-1], z[1:])
    final = data_training.tail(100).append(data_testing, ignore_index=True)
    inputs = sc.fit_transform(final)  # ADA402
    x_test, y_test = [], []
    for i in range(100, inputs.shape[0]):
        x_test.append(inputs[i - 100:i])
        y_test.append(inputs[i, 0])
    x_test, y_test = np.array(x_test), np.array(y_test)
    print(np.mean((m.predict(x_test) - y_test) ** 2))

    # a helper that fits only the first time
    def prep(t, s=None):
        if s is None:
            s = StandardScaler().fit(t)
        return s.transform(t), s
    X_train, X_test, y_train, y_test = train_test_split(df, df.late)
    X_train, s = prep(X_train)
    X_test, _ = prep(X_test, s)
    print(LogisticRegression().fit(X_train, y_train).score(X_test, y_test))

    # sides that are aligned
    X_train, X_test, y_train, y_test = train_test_split(df, df.late)
    X_train, X_test = pd.get_dummies(X_train).align(pd.get_dummies(X_test), axis=1)
    X_test = X_test.fillna(X_train.mean())
    print(LogisticRegression().fit(X_train, y_train).score(X_test, y_test))

    # a balanced sample of all rows, and a split of them
    X, y = df.drop(columns="late"), df.late
    u = pd.concat([df[df.late == 1], df[df.late == 0].sample(400)])
    X_train, X_test, y_train, y_test = train_test_split(X, y)
    a, b, c, d = train_test_split(u.drop(columns="late"), u.late)
    m = LogisticRegression().fit(a, c)  # ADA401
    print(m.score(X_test, y_test))
""")
def test_whole_scripts(code):
    assert_marked_leaks(IMPORTS + code)
