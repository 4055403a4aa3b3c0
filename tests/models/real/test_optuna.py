import pytest

from tests.models.real.harness import codes, moves
from tests.support.running import needs

pytestmark = needs("optuna")


def study(part, sampler, trials):
    return f"""\
import optuna
from sklearn.linear_model import Ridge
def objective(trial):
    alpha = trial.suggest_float("alpha", 1e-3, 1e3, log=True)
    return Ridge(alpha).fit(X_fit, y_fit).score(X_{part}, y_{part})
study = optuna.create_study(direction="maximize", sampler=optuna.samplers.{sampler}(seed=0))
study.optimize(objective, n_trials={trials})
result = [study.best_params["alpha"]]
asked = [trial.params["alpha"] for trial in study.trials]
"""


@pytest.mark.parametrize("part", ["test", "val"])
@pytest.mark.parametrize("sampler", ["TPESampler", "RandomSampler"])
@pytest.mark.parametrize("trials", [10, 25])
def test_optuna_feeds_back_exactly_when_its_trials_move(part, sampler, trials):
    script = study(part, sampler, trials)
    wanted = ["ADA201"] if moves(script, "asked") else ["ADA202"] if moves(script) else []
    assert codes(script) == wanted
