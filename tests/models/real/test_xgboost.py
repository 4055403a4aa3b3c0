from tests.models.real.harness import (
    EVALUATION_SETS,
    TEST,
    VAL,
    assert_warns_exactly_if_it_moves,
    each,
    fit,
)
from tests.support.running import needs

pytestmark = needs("xgboost")


def scripts():
    imports = "import xgboost as xgb"
    stop = "callbacks=[xgb.callback.EarlyStopping(rounds=3{})]"
    named = stop.format(", data_name='validation_0'")
    for sets in EVALUATION_SETS:
        for options in ("", "early_stopping_rounds=3", stop.format(""), named):
            model = f"xgb.XGBRegressor(n_estimators=40, {options})"
            yield fit(imports, model, f"eval_set={sets}")
        evals = sets.replace(TEST, f"(xgb.DMatrix{TEST}, 'a')")
        evals = evals.replace(VAL, f"(xgb.DMatrix{VAL}, 'b')")
        for options in ("", "early_stopping_rounds=3", stop.format("")):
            yield (
                f"{imports}\nrows = xgb.DMatrix(X_fit, y_fit)\n"
                f"result = xgb.train({{}}, rows, 40, evals={evals}, {options}).predict(rows)"
            )


@each(scripts())
def test_we_warn_exactly_when_the_model_moves(script):
    assert_warns_exactly_if_it_moves(script)
