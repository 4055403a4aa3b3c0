"""Steps that the code spells out in loops, and studies of which a part cannot be seen."""

import pytest

from tests.support.leaks import COLUMNS, FIT, IMPORTS, SCORE, SPLIT, assert_marked_leaks, cases

TEXTS = """
from collections import Counter
from gensim.models import Doc2Vec, FastText, Word2Vec
texts, y = df["text"].apply(str.split), df["late"]
"""
FIT_ON_TEXTS = """
train, test, y_train, y_test = train_test_split(texts, y)
X_train, X_test = encode(train), encode(test)
"""


@cases("""
    # the mean vector of each text's words
    vectors = Word2Vec(SEEN, vector_size=50)  # ADA402
    def encode(rows):
        return np.array([np.mean([vectors.wv[w] for w in row], axis=0) for row in rows])

    # an array of them, or zeros for an empty text
    vectors = Word2Vec(SEEN)  # ADA402
    def embed(words):
        found = np.array([vectors.wv[word] for word in words if word in vectors.wv])
        if len(found) == 0:
            return np.zeros(100)
        return found.mean(axis=0)
    def encode(rows):
        return np.array([embed(row) for row in rows])

    # a function that is applied to each text
    vectors = Word2Vec(SEEN)  # ADA402
    def embed(words):
        return np.vstack([vectors.wv[word] for word in words]).mean(0)
    def encode(rows):
        return np.vstack(rows.apply(embed))

    # a sum that starts from zero
    vectors = FastText(sentences=SEEN)  # ADA402
    def embed(words):
        total = np.zeros(100)
        for word in words:
            if word in vectors.wv:
                total += vectors.wv[word]
        return total / len(words)
    def encode(rows):
        return np.array([embed(row) for row in rows])

    # a vocabulary that is built apart
    vectors = Doc2Vec(vector_size=50)
    vectors.build_vocab(SEEN)  # ADA402
    def encode(rows):
        return [vectors.infer_vector(row) for row in rows]

    # the commonest words, numbered
    counts = Counter(word for row in SEEN for word in row)  # ADA402
    number = {word: at for at, (word, _) in enumerate(counts.most_common(1000))}
    def encode(rows):
        return [[number.get(word, 0) for word in row] for row in rows]

    # a counter that is updated
    counts = Counter()
    for row in SEEN:
        counts.update(row)  # ADA402
    number = {word: at for at, word in enumerate(sorted(counts, key=counts.get))}
    def encode(rows):
        return [[number[word] for word in row] for row in rows]
""")
@pytest.mark.parametrize("seen", ["texts", "train"])
def test_words_are_learnt_from_texts(code, seen):
    split, encode = FIT_ON_TEXTS.strip().split("\n")
    code = code.replace("SEEN", seen)
    code = code if seen == "texts" else code.replace("  # ADA402", "")
    assert_marked_leaks(f"{IMPORTS}{TEXTS}{split}\n{code}{encode}\n{FIT}{SCORE}")


@cases("""
    # labels that are counted and numbered
    number = {name: at for at, name in enumerate(Counter(y))}
    y = [number[name] for name in y]
    X = df[["a"]]

    # words that are counted to be shown
    print(Counter(word for row in texts for word in row).most_common(9))
    X = [len(row) for row in texts]

    # the words of each text, counted by themselves
    X = [[Counter(row)[word] for word in ("good", "bad")] for row in texts]

    # vectors that were learnt elsewhere
    vectors = Word2Vec.load("news.model")
    X = [np.mean([vectors.wv[word] for word in row], axis=0) for row in texts]
""")
def test_counts_and_vectors_that_teach_nothing(code):
    assert_marked_leaks(IMPORTS + TEXTS + code + SPLIT + FIT + SCORE)


@cases("""
    # a scaler
    from sklearn.preprocessing import *
    X = RobustScaler().fit_transform(X)  # ADA402

    # an oversampler
    from imblearn.over_sampling import *
    X, y = ADASYN().fit_resample(X, y)  # ADA401

    # a selector whose import is gone
    X = SelectPercentile().fit_transform(X, y)  # ADA401

    # an encoder
    from sklearn.preprocessing import *
    X = OrdinalEncoder().fit_transform(X)

    # a class of the user's with a well-known name
    from sklearn.preprocessing import *
    class RobustScaler:
        def fit_transform(self, rows):
            return rows / 255
    X = RobustScaler().fit_transform(X)
""")
def test_classes_that_no_import_names(code):
    assert_marked_leaks(IMPORTS + COLUMNS + code + SPLIT + FIT + SCORE)


@cases("""
    # dropped under a test
    for name in X.columns:
        if abs(df[name].corr(df["late"])) < 0.1:  # ADA401
            X = X.drop(columns=name)

    # gathered under a test
    from scipy.stats import pearsonr
    kept = []
    for name in X.columns:
        r, p = pearsonr(X[name], y)  # ADA401
        if p < 0.05:
            kept.append(name)
    X = X[kept]

    # gathered by a comprehension
    X = X[[name for name in X.columns if abs(X[name].corr(y)) > 0.1]]  # ADA401

    # dropped for their gaps
    for name in X.columns:
        if X[name].isna().mean() > 0.5:
            X = X.drop(columns=name)

    # only shown under a test
    for name in X.columns:
        if X[name].corr(y) > 0.5:
            print(name)
""")
def test_columns_are_picked_under_a_condition(code):
    assert_marked_leaks(IMPORTS + COLUMNS + code + SPLIT + FIT + SCORE)


IMAGES = "import cv2, glob\nX, y = [], []\n"


@cases("""
    # an image and its mirror
    for path in glob.glob("*.png"):
        image = cv2.imread(path)
        X.append(image)
        X.append(cv2.flip(image, 1))  # ADA401

    # noise on each row of an array
    for row in np.load("rows.npy"):
        X.append(row)
        X.append(row + np.random.normal(size=9))  # ADA401

    # a copy of some
    for path in glob.glob("*.png"):
        image = cv2.imread(path)
        X.append(image)
        if "rare" in path:
            X.append(np.fliplr(image))  # ADA401

    # one version or the other
    for path in glob.glob("*.png"):
        image = cv2.imread(path)
        if "left" in path:
            X.append(cv2.flip(image, 1))
        else:
            X.append(image)

    # two files on each turn
    for name in glob.glob("*"):
        X.append(cv2.imread(name + "/cat.png"))
        X.append(cv2.imread(name + "/dog.png"))

    # two columns of each row
    for _, row in df.iterrows():
        X.append(row["question"])
        X.append(row["answer"])

    # an image and its mirror in two lists
    for path in glob.glob("*.png"):
        image = cv2.imread(path)
        X.append(image)
        y.append(cv2.flip(image, 1))
""")
def test_a_loop_adds_versions_of_one_example(code):
    assert_marked_leaks(IMPORTS + IMAGES + code + "X = np.array(X)\n" + SPLIT + FIT + SCORE)


def test_copies_next_to_their_rows_stay_together_in_a_cut():
    loop = "for row in np.load('rows.npy'):\n    X.append(row)\n    X.append(row[::-1])\n"
    cut = "X_train, X_test, y_train, y_test = train_test_split(X, y, shuffle=False)\n"
    assert_marked_leaks(IMPORTS + IMAGES + loop + cut + FIT + SCORE)


@cases("""
    # folds of all rows
    for kept, left in KFold().split(X):
        model.fit(X.iloc[kept], y.iloc[kept])  # ADA401

    # folds of the training rows
    for kept, left in KFold().split(X_train):
        model.fit(X_train.iloc[kept], y_train.iloc[kept])

    # folds of all rows, and then a new fit
    for kept, left in KFold().split(X):
        model.fit(X.iloc[kept], y.iloc[kept])
    model.fit(X_train, y_train)
""")
def test_the_model_of_the_last_fold_is_scored(code):
    assert_marked_leaks(IMPORTS + COLUMNS + SPLIT + "model = LogisticRegression()\n" + code + SCORE)


@cases("""
    # windows in lists
    X, y = [], []
    for at in range(60, len(series)):
        X.append(series[at - 60 : at, 0])
        y.append(series[at, 0])
    X, y = np.array(X), np.array(y)

    # windows in blank arrays
    X, y = np.zeros((900, 60)), np.zeros(900)
    for at in range(900):
        X[at] = series[at : at + 60, 0]
        y[at] = series[at + 60, 0]
""")
@pytest.mark.parametrize(
    "scaling",
    [
        "series = MinMaxScaler().fit_transform(df[['close']])  # ADA402",
        "series = np.log(df.values)",
    ],
)
def test_windows_of_a_scaled_series(code, scaling):
    cut = "X_train, X_test, y_train, y_test = X[:700], X[700:], y[:700], y[700:]\n"
    assert_marked_leaks(f"{IMPORTS}{scaling}\n{code}{cut}{FIT}{SCORE}")


@cases("""
    # predictions from a cell that is gone
    X = StandardScaler().fit_transform(X)  # ADA402
    X_train, X_test, y_train, y_test = train_test_split(X, y)
    print(accuracy_score(y_test, predicted))

    # a scaler that has seen only the training rows
    X_train, X_test, y_train, y_test = train_test_split(X, y)
    X_test = StandardScaler().fit(X_train).transform(X_test)
    print(accuracy_score(y_test, predicted))

    # a split that is never scored
    X = StandardScaler().fit_transform(X)
    X_train, X_test, y_train, y_test = train_test_split(X, y)
    print(X_test.shape)
""")
def test_a_metric_without_a_known_prediction(code):
    assert_marked_leaks(IMPORTS + COLUMNS + code)
