from tests.models.real.harness import (
    EVALUATION_SETS,
    assert_warns_exactly_if_it_moves,
    each,
    fit,
)
from tests.support.running import needs

pytestmark = needs("catboost")


def scripts():
    for sets in EVALUATION_SETS:
        off = "use_best_model=False"
        for options in ("", off, f"{off}, early_stopping_rounds=3", f"{off}, od_type='Iter'"):
            model = f"catboost.CatBoostRegressor(40, learning_rate=0.1, {options})"
            yield fit("import catboost", model, f"eval_set={sets}")


@each(scripts())
def test_we_warn_exactly_when_the_model_moves(script):
    assert_warns_exactly_if_it_moves(script)
