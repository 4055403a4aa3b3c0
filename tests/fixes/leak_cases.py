"""Leaky scripts. Each follows `HEAD`, binds `X_test` and a series `y_test`, and fits `model`."""

from textwrap import indent

HEAD = """\
import numpy as np
import pandas as pd
from sklearn import preprocessing
from sklearn.compose import ColumnTransformer
from sklearn.decomposition import PCA
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.feature_selection import SelectKBest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.manifold import TSNE
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import LabelEncoder, MinMaxScaler, OneHotEncoder, StandardScaler, scale

df = pd.read_csv("loans.csv")
"""
XY = 'X, y = df[["age", "debt", "rent"]].copy(), df["late"]\n'
GAPS = 'X, y = df[["age", "income"]].copy(), df["late"]\n'
SIDES = "X_train, X_test, y_train, y_test"
SPLIT = f"{SIDES} = train_test_split(X, y, random_state=0)\n"
UNSEEDED = f"{SIDES} = train_test_split(X, y)\n"
STRATIFIED = f"{SIDES} = train_test_split(X, y, test_size=0.3, stratify=y, random_state=0)\n"
SCORE = "print(model.score(X_test, y_test))\n"
FIT = "model = Ridge().fit(X_train, y_train)\n" + SCORE
SCALE = "X = StandardScaler().fit_transform(X)\n"
FILL = 'df["income"] = df["income"].fillna(df["income"].mean())\n'
SMOTE = "from imblearn.over_sampling import SMOTE\n"

# Each with a part of its fixed text.
FIXED = {
    "scaler": (XY + SCALE + UNSEEDED + FIT, "X_test = scaler.transform(X_test)"),
    "fit, then transform": (
        XY + "sc = MinMaxScaler()\nsc.fit(X)  # ranges\nX = sc.transform(X)\n" + SPLIT + FIT,
        "sc.fit(X_train)  # ranges",
    ),
    "chained steps": (
        XY
        + "scaled = StandardScaler().fit_transform(X)\npca = PCA(2)\n"
        + "flat = pca.fit_transform(scaled)\n"
        + SPLIT.replace("(X,", "(flat,")
        + FIT,
        "X_test = pca.transform(X_test)",
    ),
    "nested steps": (
        XY + "X = PCA(2).fit_transform(StandardScaler().fit_transform(X))\n" + SPLIT + FIT,
        "X_test = pca.transform(scaler.transform(X_test))",
    ),
    "some columns": (
        XY
        + 'some = ["age", "debt"]\nX[some] = MinMaxScaler().fit_transform(X[some])\n'
        + SPLIT
        + FIT,
        "X_test[some] = scaler.transform(X_test[some])",
    ),
    "columns of an array": (
        GAPS
        + "X = np.array(X)\nimputer = SimpleImputer().fit(X[:, 1:])\n"
        + "X[:, 1:] = imputer.transform(X[:, 1:])\n"
        + SPLIT
        + FIT,
        "imputer = SimpleImputer().fit(X_train[:, 1:])",
    ),
    "wrapped in a frame": (
        XY
        + "X = pd.DataFrame(MinMaxScaler().fit_transform(X), columns=X.columns)\n"
        + SPLIT
        + FIT
        + "print(X.columns)\n",
        "columns=X_test.columns, index=X_test.index)",
    ),
    "text": (
        'X = TfidfVectorizer().fit_transform(df["note"]).toarray()\ny = df["late"]\n' + SPLIT + FIT,
        'train_test_split(df["note"], y, random_state=0)',
    ),
    "selector": (
        XY + "X = SelectKBest(k=1).fit_transform(X, y)\n" + STRATIFIED + FIT,
        ".fit_transform(X_train, y_train)",
    ),
    "an encoder that meets new categories": (
        'X, y = df[["note", "age"]], df["late"]\n'
        + 'parts = [("a", OneHotEncoder(), ["note"]), ("b", StandardScaler(), ["age"])]\n'
        + "X = ColumnTransformer(parts).fit_transform(X)\n"
        + SPLIT
        + FIT,
        'OneHotEncoder(handle_unknown="ignore")',
    ),
    "function": (XY + "X = scale(X)\n" + SPLIT + FIT, "X_test = scaler.transform(X_test)"),
    "function of a module": (
        XY + "X = preprocessing.minmax_scale(X)\n" + SPLIT + FIT,
        "scaler = preprocessing.MinMaxScaler()",
    ),
    "fill": (
        GAPS + 'X["income"] = X["income"].fillna(X["income"].mean())\n' + UNSEEDED + FIT,
        'X_test["income"] = X_test["income"].fillna(income_mean)',
    ),
    "fill in place": (
        GAPS + "X.fillna(X.mean(), inplace=True)\n" + SPLIT + FIT,
        "X_test.fillna(train_mean, inplace=True)",
    ),
    "scaled by hand": (
        XY
        + "X = (X - np.min(X, axis=0)) / (np.max(X, axis=0) - np.min(X, axis=0))\n"
        + SPLIT
        + FIT,
        "X_test = (X_test - train_min) / (train_max - train_min)",
    ),
    "named statistics": (
        XY + "mu = X.mean()\nsigma = X.std()\nX = (X - mu) / sigma\n" + SPLIT + FIT,
        "sigma = X_train.std()",
    ),
    "a name in use": (XY + "scaler = 3\n" + SCALE + SPLIT + FIT, "scaler_2 = StandardScaler()"),
    "in a function": (
        "def run():\n"
        + indent(XY + SCALE + SPLIT + FIT, "    ")
        + "    return model, X_test, y_test\nmodel, X_test, y_test = run()\n",
        "    X_test = scaler.transform(X_test)",
    ),
    "shown before an unseeded split": (
        XY + SCALE + "print(X[:3])\n" + UNSEEDED + FIT,
        "print(X_train[:3])",
    ),
    # The step stays where it is.
    "the whole is used later": (
        XY + SCALE + SPLIT + FIT + "print(cross_val_score(Ridge(), X, y))\n",
        "X = StandardScaler().fit(X.iloc[train_rows]).transform(X)",
    ),
    "the whole is used by a function": (
        "def shape():\n    return X.shape\n"
        + XY
        + "X = PCA(2).fit_transform(X)\n"
        + SPLIT
        + FIT
        + "assert shape()[1] == 2\n",
        "X = PCA(2).fit(X.iloc[train_rows]).transform(X)",
    ),
    "filled in the table": (
        FILL + 'df["ratio"] = df["debt"] / df["income"]\n' + GAPS + STRATIFIED + FIT,
        '\n    range(len(df)), test_size=0.3, stratify=df["late"], random_state=0\n',
    ),
    "filled in a loop": (
        'for name in ["age", "income"]:\n    df[name] = df[name].fillna(df[name].mean())\n'
        + GAPS
        + STRATIFIED
        + FIT,
        "df[name].iloc[train_rows].mean()",
    ),
    "labels recoded after the step": (
        FILL + GAPS + "y = y.map({0: 1, 1: 0})\n" + STRATIFIED + FIT,
        'stratify=df["late"].map({0: 1, 1: 0})',
    ),
    "labels recoded in the table": (
        FILL + 'df["late"] = 1 - df["late"]\n' + GAPS + STRATIFIED + FIT,
        'stratify=(1 - df["late"])',
    ),
    "means by group": (
        'df["income"] = df["income"].fillna(df.groupby("ward")["income"].transform("mean"))\n'
        + GAPS
        + SPLIT
        + FIT,
        'df["ward"].map(df.iloc[train_rows].groupby("ward")["income"].mean())',
    ),
    "dummies in between": (
        FILL + "df = pd.get_dummies(df)\n" + GAPS + STRATIFIED + FIT,
        'stratify=df["late"]',
    ),
    "a split that is returned": (
        "def load(seed=3):\n"
        + indent(XY + SCALE + "return train_test_split(X, y, random_state=seed)\n", "    ")
        + f"{SIDES} = load()\n"
        + FIT,
        "train_test_split(range(len(X)), random_state=seed)",
    ),
    "inside the split": (
        XY + SPLIT.replace("(X,", "(MinMaxScaler().fit_transform(X),") + FIT,
        "(MinMaxScaler().fit(X.iloc[train_rows]).transform(X), y",
    ),
    "sparse parts side by side": (
        "from scipy.sparse import hstack\n"
        + 'X = hstack([TfidfVectorizer().fit_transform(df["note"]), df[["age"]].values])\n'
        + 'y = df["late"]\n'
        + SPLIT
        + FIT,
        '.fit(df["note"].iloc[train_rows]).transform(df["note"])',
    ),
    "a seed that is set later": (
        FILL + GAPS + "SEED = 4\n" + SPLIT.replace("=0", "=SEED") + FIT,
        "train_test_split(range(len(df)), random_state=4)",
    ),
    "rows dropped before the step": (
        "df = df[df.index % 7 > 0]\n" + FILL + GAPS + SPLIT + FIT,
        'df["income"].iloc[train_rows].mean()',
    ),
    "data of unknown type": (
        'X, y = [note.lower() for note in df["note"]], df["late"]\n'
        + "X = TfidfVectorizer().fit_transform(X)\n"
        + SPLIT
        + FIT
        + "print(X.shape)\n",
        "X_fit, _ = train_test_split(X, random_state=0)",
    ),
    "sliced": (
        XY
        + SCALE
        + "glimpse = X[:5]\ncut = int(len(X) * 0.8)\n"
        + "X_train, X_test, y_train, y_test = X[:cut], X[cut:], y[:cut], y[cut:]\n"
        + FIT,
        ".fit(X.iloc[:int(len(X) * 0.8)]).transform(X)",
    ),
    # The training side is at hand.
    "refitted on the test side": (
        XY
        + SPLIT
        + "sc = StandardScaler()\nX_train = sc.fit_transform(X_train)\n"
        + "X_test = sc.fit_transform(X_test)\n"
        + FIT,
        "X_test = sc.transform(X_test)",
    ),
    "a scaler for each side": (
        XY
        + SPLIT
        + "X_train = MinMaxScaler().fit_transform(X_train)\n"
        + "X_test = MinMaxScaler().fit_transform(X_test)\n"
        + FIT,
        "X_test = scaler.transform(X_test)",
    ),
    "fitted again": (
        XY + SPLIT + "sc = StandardScaler()\nsc.fit(X_train)\nX_train = sc.transform(X_train)\n"
        "sc.fit(X_test)  # again\nX_test = sc.transform(X_test)\n" + FIT,
        "# again\nX_test = sc.transform(X_test)",
    ),
    "each side's own mean": (
        GAPS
        + SPLIT
        + "X_train = X_train.fillna(X_train.mean())\nX_test = X_test.fillna(X_test.mean())\n"
        + FIT,
        "X_test = X_test.fillna(X_train.mean())",
    ),
    "each side's own spread": (
        XY + SPLIT + "X_train = X_train / X_train.std()\nX_test = X_test / X_test.std()\n" + FIT,
        "X_test = X_test / train_std",
    ),
    "a scaler on the whole": (
        XY
        + SPLIT
        + "sc = StandardScaler().fit(X)\n"
        + "X_train, X_test = sc.transform(X_train), sc.transform(X_test)\n"
        + FIT,
        "StandardScaler().fit(X_train)",
    ),
    "the whole is scaled after the split": (
        XY
        + SPLIT
        + "sc = StandardScaler()\nshown = sc.fit_transform(X)\n"
        + "X_train, X_test = sc.transform(X_train), sc.transform(X_test)\n"
        + FIT,
        "shown = sc.fit(X_train).transform(X)",
    ),
    "both sides filled from the whole": (
        GAPS
        + SPLIT
        + "X_train = X_train.fillna(X.mean())\nX_test = X_test.fillna(X.mean())\n"
        + FIT,
        "X_test = X_test.fillna(X_train.mean())",
    ),
    "a model on the whole": (XY + SPLIT + "model = Ridge().fit(X, y)\n" + SCORE, FIT),
    "a model before the split": (
        XY + "model = Ridge().fit(X, y)\n" + UNSEEDED + SCORE,
        UNSEEDED + FIT,
    ),
    "a model on the test side": (XY + SPLIT + "model = Ridge().fit(X_test, y_test)\n" + SCORE, FIT),
}

RESAMPLED = {
    "renamed": (
        SMOTE + XY + "a, b = SMOTE(random_state=0).fit_resample(X, y)\n"
        f"{SIDES} = train_test_split(a, b, stratify=b, random_state=0)\n" + FIT,
        "train_test_split(X, y, stratify=y, random_state=0)\nX_train, y_train = SMOTE(",
    ),
    "counted in between": (
        SMOTE
        + XY
        + "X, y = SMOTE(random_state=0).fit_resample(X, y)\nprint(y.value_counts())\n"
        + SPLIT
        + FIT,
        "print(y_train.value_counts())",
    ),
    "then scaled": (
        SMOTE + XY + "X, y = SMOTE(random_state=0).fit_resample(X, y)\n" + SCALE + SPLIT + FIT,
        "X_test = scaler.transform(X_test)",
    ),
}

WHOLE = "print(X.shape)\n"
UNSAFE = {
    "rows dropped in between": FILL + "df = df.dropna()\n" + GAPS + SPLIT + FIT,
    "rows dropped in place": FILL + "df.drop_duplicates(inplace=True)\n" + GAPS + SPLIT + FIT,
    "rows dropped through an alias": FILL
    + "t = df\nt.drop(3, inplace=True)\n"
    + GAPS
    + SPLIT
    + FIT,
    "rows dropped by a helper": (
        "def tidy(t):\n    t.dropna(inplace=True)\n" + FILL + "tidy(df)\n" + GAPS + SPLIT + FIT
    ),
    "rows masked": FILL + 'kept = df["income"] > 0\ndf = df[kept]\n' + GAPS + SPLIT + FIT,
    "rows sorted on a branch": FILL
    + 'if len(df) > 9:\n    df = df.sort_values("age")\n'
    + GAPS
    + SPLIT
    + FIT,
    "rows shuffled": XY + SCALE + "np.random.shuffle(X)\n" + SPLIT + FIT,
    "no seed": XY + SCALE + UNSEEDED + FIT + WHOLE,
    "a generator for a seed": (
        "rng = np.random.RandomState(0)\n" + XY + SCALE + SPLIT.replace("=0", "=rng") + FIT + WHOLE
    ),
    "labels changed in the table": FILL
    + 'df.loc[df["age"] > 1, "late"] = 1\n'
    + GAPS
    + STRATIFIED
    + FIT,
    "clusters read by row": (
        "from sklearn.cluster import KMeans\n" + XY + "km = KMeans(2).fit(X)\n"
        'X["cluster"] = km.labels_\n' + SPLIT + FIT
    ),
    "a minimum under a logarithm": XY + "X = np.log(X - X.min() + 1) / X.std()\n" + SPLIT + FIT,
    "plotted beside all the labels": XY + SCALE + "print(np.c_[X, y])\n" + UNSEEDED + FIT,
    "labels that are a dummy": (
        FILL
        + 'df = pd.get_dummies(df, columns=["late"])\n'
        + GAPS.replace("late", "late_1")
        + STRATIFIED
        + FIT
    ),
    "the test rows are among the first": (
        FILL + "known, unlabelled = df[:50], df[50:]\n" + GAPS.replace("df", "known") + SPLIT + FIT
    ),
    "no transform": XY
    + "X = make_pipeline(StandardScaler(), TSNE()).fit_transform(X)\n"
    + SPLIT
    + FIT,
    "resampled rows are used later": (
        SMOTE
        + XY
        + "X, y = SMOTE().fit_resample(X, y)\n"
        + SPLIT
        + FIT
        + "cross_val_score(model, X, y)\n"
    ),
    "the sides are scaled and the whole is not": (
        XY
        + SPLIT
        + "X_train, X_test = X_train / 2, X_test / 2\nmodel = Ridge().fit(X, y)\n"
        + SCORE
    ),
}
