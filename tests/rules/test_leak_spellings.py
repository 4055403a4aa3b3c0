"""Ways of preparing data that leak, each beside some that look alike and do not."""

from tests.support.leaks import COLUMNS, FIT, IMPORTS, SCORE, SPLIT, assert_marked_leaks, cases


@cases("""
    # two masks
    df = df[(df.age > 0) & ~(df.pay == 0)]
    df.age = df.age.fillna(df.age.mean())  # ADA402

    # a rounded mean
    df["age"] = df["age"].fillna(round(float(df["age"].mean()), 1))  # ADA402

    # a whole number kept in a variable
    usual = int(df["age"].median())  # ADA402
    df["age"] = df["age"].replace(np.nan, usual)

    # zeros replaced in place
    df["age"].replace(0, df["age"].mean(), inplace=True)  # ADA402

    # the whole table
    df.fillna(df.mean(), inplace=True)  # ADA402

    # the commonest value
    df["town"] = df["town"].fillna(df["town"].value_counts().index[0])  # ADA402

    # each column of a kind
    for name in df.select_dtypes("number").columns:
        if df[name].isnull().any():
            df[name] = df[name].fillna(df[name].median())  # ADA402

    # each column with gaps
    gaps = [name for name in df.columns if df[name].isna().sum()]
    for name in gaps:
        df[name].fillna(df[name].mode()[0], inplace=True)  # ADA402

    # by group, with a function
    df["age"] = df.groupby("town")["age"].transform(lambda a: a.fillna(a.median()))  # ADA402

    # by group, by name
    df["age"] = df["age"].fillna(df.groupby("town")["age"].transform("median"))  # ADA402

    # column by column, with a function
    df = df.apply(lambda column: column.fillna(column.mean()))  # ADA402

    # a statistic inside a function of each row
    usual = df["age"].mean()  # ADA402
    df["age"] = df["age"].apply(lambda age: usual if np.isnan(age) else age)

    # clipped at its quartiles
    low, high = df.pay.quantile(0.25), df.pay.quantile(0.75)  # ADA402
    df["pay"] = np.where(df.pay > high + (high - low), high + (high - low), df.pay)

    # some columns scaled
    names = ["age", "pay"]
    df[names] = StandardScaler().fit_transform(df[names])  # ADA402

    # scaled and joined again
    scaled = pd.DataFrame(StandardScaler().fit_transform(df[["age"]]), columns=["age"])  # ADA402
    df = pd.concat([df.drop(columns="age"), scaled], axis=1)

    # scaled by position
    df.iloc[:, 1:4] = SimpleImputer().fit_transform(df.iloc[:, 1:4])  # ADA402

    # filled, saved and read again
    df = df.fillna(df.median())  # ADA402
    df.to_csv("clean.csv")
    df = pd.read_csv("clean.csv")

    # filled and then balanced
    df["age"] = df["age"].fillna(df["age"].mean())  # ADA402
    df = pd.concat([df[df.late == 1], df[df.late == 0].sample(500)]).sample(frac=1)

    # the smaller class drawn again
    few, many = df[df.late == 1], df[df.late == 0]
    df = pd.concat([many, resample(few, n_samples=len(many))])  # ADA401

    # each class drawn again
    df = df.groupby("late").sample(500, replace=True)  # ADA401

    # the smaller class added again
    df = pd.concat([df, df[df.late == 1]])  # ADA401

    # columns picked by their correlation
    strength = df.corr()["late"].abs()  # ADA401
    df = df[strength[strength > 0.1].index]

    # columns dropped by their correlation
    strength = df.corr().late  # ADA401
    df = df.drop(columns=strength[abs(strength) < 0.1].index.tolist())

    # a filled column that is dropped
    df["age"] = df["age"].fillna(df["age"].mean())
    df = df.drop("age", axis=1)

    # a filled copy
    shown = df.copy()
    shown["age"] = shown["age"].fillna(shown["age"].mean())

    # outliers dropped
    df = df[df.pay < df.pay.quantile(0.99)]
    df = df[IsolationForest().fit_predict(df) == 1]

    # days since the first
    df["days"] = (df.day - df.day.min()).dt.days

    # a moving mean
    df["trend"] = df.pay.rolling(7).mean() / df.pay.ewm(span=3).mean()

    # the mean of each row
    df["marks"] = df[["art", "sums"]].mean(axis=1) + df[["a", "b"]].apply(np.mean, axis=1)

    # the mean length of each text's words
    df["length"] = df.text.apply(lambda text: np.mean([len(word) for word in text.split()]))

    # each customer's own mean
    visits = pd.read_csv("visits.csv")
    df = df.merge(visits.groupby("id").mean(), on="id")

    # two files
    df = pd.concat([df, pd.read_csv("more.csv")])
""")
def test_a_table_before_its_columns_are_taken(code):
    assert_marked_leaks(IMPORTS + code + COLUMNS + SPLIT + FIT + SCORE)


@cases("""
    # a function
    X = preprocessing.scale(X)  # ADA402

    # by hand
    X = (X - X.min()) / (X.max() - X.min())  # ADA402

    # by hand, in place
    X = X.values
    X -= X.mean(axis=0)  # ADA402

    # a column transformer
    steps = ColumnTransformer([("a", OneHotEncoder(), [0]), ("b", StandardScaler(), [1])])
    X = np.array(steps.fit_transform(X))  # ADA402

    # a column transformer that names categories
    X = make_column_transformer((OneHotEncoder(), [0])).fit_transform(X)

    # words beside numbers
    words = TfidfVectorizer().fit_transform(df.text).toarray()  # ADA402
    X = np.hstack([X.values, words])

    # words of a list that a loop fills
    texts = []
    for at in range(len(df)):
        texts.append(" ".join(df["text"][at].lower().split()))
    X = TfidfVectorizer().fit_transform(texts).toarray()  # ADA402

    # words of a list that a comprehension makes
    X = TfidfVectorizer().fit_transform([text.lower() for text in df.text])  # ADA402

    # a tokenizer
    words = keras.preprocessing.text.Tokenizer()
    words.fit_on_texts(df.text)  # ADA402
    X = keras.utils.pad_sequences(words.texts_to_sequences(df.text))

    # scaled and then shuffled
    X, y = shuffle(MinMaxScaler().fit_transform(X), y)  # ADA402

    # scaled and then thinned
    X, y = NearMiss().fit_resample(MinMaxScaler().fit_transform(X), y)  # ADA402

    # a selector's mask
    X = X.loc[:, RFE(LogisticRegression()).fit(X, y).support_]  # ADA401

    # a selector's names
    picker = SelectKBest(k=3).fit(X, y)  # ADA401
    X = X[X.columns[picker.get_support()]]

    # a forest's ranking
    forest = RandomForestClassifier().fit(X, y)  # ADA401
    X = X[pd.Series(forest.feature_importances_, index=X.columns).nlargest(5).index]

    # a ranking that is only drawn
    forest = RandomForestClassifier().fit(X, y)
    pd.Series(forest.feature_importances_, index=X.columns).nlargest(5).plot()

    # a projection that is only drawn
    points = PCA(2).fit_transform(X)
    plt.scatter(points[:, 0], points[:, 1], c=y)

    # clusters as a feature
    X["kind"] = KMeans(3).fit_predict(X)  # ADA402

    # clusters as the labels
    y = KMeans(3).fit(X).labels_

    # the number of classes
    y = keras.utils.to_categorical(y - y.min(), y.max() + 1)

    # each image by itself
    X = np.array([(image - image.mean()) / image.std() for image in np.load("images.npy")])

    # folds first
    print(cross_val_score(LogisticRegression(), StandardScaler().fit_transform(X), y))
""")
def test_features_before_the_split(code):
    assert_marked_leaks(IMPORTS + COLUMNS + code + SPLIT + FIT + SCORE)


@cases("""
    # each side with its own mean
    for side in (X_train, X_test):
        side["age"] = side["age"].fillna(side["age"].mean())  # ADA402

    # one helper for both sides
    def scaled(rows):
        return StandardScaler().fit_transform(rows)  # ADA402
    X_train, X_test = scaled(X_train), scaled(X_test)

    # fitted on the whole
    scaler = StandardScaler().fit(X)  # ADA402
    X_train, X_test = scaler.transform(X_train), scaler.transform(X_test)

    # fitted on both
    scaler = StandardScaler().fit(np.vstack((X_train, X_test)))  # ADA402
    X_train, X_test = scaler.transform(X_train), scaler.transform(X_test)

    # fitted on the whole, and then afresh
    scaler = StandardScaler().fit(X)
    X_train, X_test = scaler.fit_transform(X_train), scaler.transform(X_test)

    # the training mean for both
    X_test = X_test.fillna(X_train.mean())
    X_train = X_train.fillna(X_train.mean())

    # the training rows by their index
    usual = df.loc[X_train.index, "age"].mean()
    rest = df.drop(X_test.index)["pay"].mean()
    X_test = X_test.fillna({"age": usual, "pay": rest})

    # oversampled afterwards
    X_train, y_train = SMOTE().fit_resample(X_train, y_train)
""")
def test_sides_after_the_split(code):
    assert_marked_leaks(IMPORTS + COLUMNS + SPLIT + code + FIT + SCORE)


@cases("""
    # a search on all rows
    model = GridSearchCV(LogisticRegression(), {}).fit(X, y).best_estimator_  # ADA401

    # a search that only gives settings
    search = GridSearchCV(LogisticRegression(), {}).fit(X, y)
    model = LogisticRegression(C=search.best_params_["C"]).fit(X_train, y_train)

    # the best of a search, fitted afresh
    model = GridSearchCV(LogisticRegression(), {}).fit(X, y).best_estimator_
    model.fit(X_train, y_train)

    # a copy that gets all rows
    model = LogisticRegression().fit(X_train, y_train)
    final = clone(model).fit(X, y)

    # the last of some folds
    model = LogisticRegression()
    for inside, outside in KFold().split(X_train):
        model.fit(X_train.iloc[inside], y_train.iloc[inside])

    # split again without a seed
    model = LogisticRegression().fit(X_train, y_train)  # ADA401
    X_train, X_test, y_train, y_test = train_test_split(X, y)

    # split again alike
    model = LogisticRegression().fit(X_train, y_train)
    X_train, X_test, y_train, y_test = train_test_split(X, y, test_size=0.25, random_state=0)

    # a pipeline
    model = make_pipeline(SimpleImputer(), RFE(), LogisticRegression()).fit(X_train, y_train)

    # an estimator that is built from its data
    model = sm.OLS(y, sm.add_constant(X)).fit()  # ADA401

    # a refit and a score on different ways
    model = LogisticRegression().fit(X_train, y_train)
    def run(is_final):
        if is_final:
            model.fit(X, y)
            return
        print(model.score(X_test, y_test))
    run(input())
    model = LogisticRegression().fit(X_train, y_train)
""")
def test_models(code):
    assert_marked_leaks(IMPORTS + COLUMNS + SPLIT + code + SCORE)


@cases("""
    # by hand
    print(np.sqrt(np.mean((model.predict(X_test) - y_test) ** 2)))

    # as a plot
    plt.plot(model.predict(X_test))
    plt.plot(y_test)

    # as a table
    print(pd.DataFrame({"true": y_test, "guess": model.predict(X_test)}))

    # for several models
    for name, each in {"a": model, "b": RandomForestClassifier()}.items():
        print(name, each.fit(X_train, y_train).score(X_test, y_test))

    # while a network trains
    keras.Sequential().fit(X_train, y_train, validation_data=(X_test, y_test))

    # by a library that we do not know
    import lazypredict
    print(lazypredict.LazyClassifier().fit(X_train, X_test, y_train, y_test))
""")
def test_ways_to_score(code):
    scaled = "X = StandardScaler().fit_transform(X)  # ADA402\n"
    found = IMPORTS + COLUMNS + scaled + SPLIT + FIT + code
    assert_marked_leaks(found)


@cases("""
    # windows of a series
    scaled = MinMaxScaler().fit_transform(df[["price"]].values)  # ADA402
    def windows(series):
        past, present = [], []
        for at in range(60, len(series)):
            past.append(series[at - 60 : at, 0])
            present.append(series[at, 0])
        return np.array(past), np.array(present)
    train, test = scaled[:800], scaled[740:]
    x_train, y_train = windows(train)
    x_test, y_test = windows(test)
    model = keras.Sequential()
    model.fit(x_train, y_train)
    plt.plot(model.predict(x_test.reshape(-1, 60, 1)))

    # windows that a loop cuts from the end of a series
    values = df.filter(["price"]).values
    scaled = MinMaxScaler().fit_transform(values)  # ADA402
    model = keras.Sequential()
    model.fit(scaled[:800], scaled[1:801])
    test_data = scaled[740:, :]
    x_test, y_test = [], values[800:, :]
    for at in range(60, len(test_data)):
        x_test.append(test_data[at - 60 : at, 0])
    x_test = np.array(x_test)
    print(np.sqrt(np.mean((model.predict(x_test) - y_test) ** 2)))

    # a series that is scaled by its past
    train, test = df[:800], df[800:]
    scaler = MinMaxScaler().fit(train)
    model = LogisticRegression().fit(scaler.transform(train), train.late)
    inputs = scaler.transform(pd.concat([train, test])[740:])
    print(accuracy_score(test.late, model.predict(inputs)))

    # a sample and the rest
    df = (df - df.mean()) / df.std()  # ADA402
    train = df.sample(frac=0.8)
    test = df.drop(train.index)
    print(LogisticRegression().fit(train, train.late).score(test, test.late))

    # a competition's test file, which has no labels
    train, test = pd.read_csv("train.csv"), pd.read_csv("test.csv")
    test["age"] = test["age"].fillna(test["age"].mean())
    model = LogisticRegression().fit(train.drop(columns="late"), train.late)
    pd.DataFrame({"id": test.id, "late": model.predict(test)}).to_csv("answers.csv")

    # both files of a competition, and a validation split
    train, test = pd.read_csv("train.csv"), pd.read_csv("test.csv")
    both = pd.concat([train, test])
    both["age"] = both["age"].fillna(both["age"].mean())  # ADA402
    X = both[: len(train)]
    X_fit, X_val, y_fit, y_val = train_test_split(X, train.late)
    print(LogisticRegression().fit(X_fit, y_fit).score(X_val, y_val))

    # two labelled files, joined and parted
    train, test = pd.read_csv("train.csv"), pd.read_csv("test.csv")
    words = TfidfVectorizer().fit_transform(pd.concat([train.text, test.text]))  # ADA402
    model = LogisticRegression().fit(words[: len(train)], train.late)
    print(model.score(words[len(train) :], test.late))

    # two labelled files, joined only to name the categories
    train, test = pd.read_csv("train.csv"), pd.read_csv("test.csv")
    both = pd.get_dummies(pd.concat([train, test]))
    X_train, X_test = both[: len(train)], both[len(train) :]
    print(LogisticRegression().fit(X_train, train.late).score(X_test, test.late))

    # a validation split beside a test set
    X_rest, X_test, y_rest, y_test = train_test_split(df, df.late)
    scaler = StandardScaler()
    X_fit, X_val, y_fit, y_val = train_test_split(scaler.fit_transform(X_rest), y_rest)
    model = LogisticRegression().fit(X_fit, y_fit)
    print(model.score(X_val, y_val), model.score(scaler.transform(X_test), y_test))

    # a model that is scored on each batch before it learns from it
    X_train, X_test, y_train, y_test = train_test_split(df, df.late)
    model = LogisticRegression().fit(X_train, y_train)
    for rows, labels in zip(np.array_split(X_test, 9), np.array_split(y_test, 9)):
        print(model.score(rows, labels))
        model.partial_fit(rows, labels)
""")
def test_whole_scripts(code):
    assert_marked_leaks(IMPORTS + code)
