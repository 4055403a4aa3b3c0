"""The parts of a small study, and cases that put a step between them."""

from textwrap import dedent

import pytest

from tests.support.examples import analysed, expected_findings

IMPORTS = """
import keras
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.api as sm
import torch
from imblearn.over_sampling import SMOTE
from imblearn.under_sampling import NearMiss
from sklearn import preprocessing
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.compose import ColumnTransformer, make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import IsolationForest, RandomForestClassifier
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.feature_selection import RFE, SelectKBest, VarianceThreshold
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import accuracy_score
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, OneHotEncoder, StandardScaler
from sklearn.utils import resample, shuffle
df = pd.read_csv("loans.csv")
"""
COLUMNS = 'X, y = df.drop("late", axis=1), df["late"]\n'
SPLIT = "X_train, X_test, y_train, y_test = train_test_split(X, y, random_state=0)\n"
FIT = "model = LogisticRegression().fit(X_train, y_train)\n"
SCORE = "print(accuracy_score(y_test, model.predict(X_test)))\n"


def assert_marked_leaks(code):
    found = [(each.location.line, each.code) for each in analysed(code, strict=True).findings]
    assert [each for each in found if each[1] != "ADA903"] == expected_findings(code)


def cases(text):
    """Blank lines divide them, and each begins with a comment that names it."""
    found = [each + "\n" for each in dedent(text).strip().split("\n\n")]
    return pytest.mark.parametrize("code", found, ids=[each[2:].split("\n")[0] for each in found])
