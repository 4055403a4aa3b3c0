"""Tune a classifier on a holdout whose budget lasts over all runs. Commit the folder `looks`."""

import optuna
from sklearn.datasets import make_classification
from sklearn.model_selection import train_test_split
from sklearn.tree import DecisionTreeClassifier

from flake8_adaptivity import Holdout
from flake8_adaptivity.runtime import Rounding

X, y = make_classification(n_samples=20_000, n_informative=5, random_state=0)
X_train, X_held, y_train, y_held = train_test_split(X, y, test_size=0.8, random_state=0)
holdout = Holdout(X_held, Rounding(queries=20), labels=y_held, ledger="looks")


def objective(trial):
    depth = trial.suggest_int("depth", 1, 20)
    model = DecisionTreeClassifier(max_depth=depth, random_state=0).fit(X_train, y_train)
    return holdout.score(model)


optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(direction="maximize")
study.optimize(objective, n_trials=10)
print(f"Best accuracy {study.best_value:.3f} ± {holdout.width:.3f}; left: {holdout.remaining}")
