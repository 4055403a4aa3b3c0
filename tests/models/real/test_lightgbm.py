from tests.models.real.harness import (
    EVALUATION_SETS,
    assert_warns_exactly_if_it_moves,
    each,
    fit,
)
from tests.support.running import needs

pytestmark = needs("lightgbm")


def scripts():
    imports = "import lightgbm as lgb"
    for sets in EVALUATION_SETS:
        for options in ("", "callbacks=[lgb.early_stopping(3)]"):
            for boosting in ("gbdt", "dart"):
                model = f"lgb.LGBMRegressor(boosting_type='{boosting}', n_estimators=40, n_jobs=1)"
                yield fit(imports, model, f"eval_set={sets}, {options}")
        valid = sets.replace("(X_", "lgb.Dataset(X_")
        for key in ("early_stopping_round", "early_stopping", "n_iter_no_change", "max_depth"):
            yield (
                f"{imports}\nrows = lgb.Dataset(X_fit, y_fit)\n"
                f"result = lgb.train({{'{key}': 3}}, rows, 40, {valid}).predict(X_fit)"
            )


@each(scripts())
def test_we_warn_exactly_when_the_model_moves(script):
    assert_warns_exactly_if_it_moves(script)
