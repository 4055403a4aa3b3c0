from tests.models.real.harness import assert_warns_exactly_if_it_moves, each, fit
from tests.support.running import needs

pytestmark = needs("sklearn")


def scripts():
    ridge = "from sklearn.linear_model import Ridge\nfrom sklearn import model_selection as ms"
    alphas = "Ridge(), {'alpha': [0.001, 0.01, 0.1, 1, 10, 100]}"
    for part in ("test", "val"):
        rows = f"X_{part}, y_{part}"
        yield fit(ridge, f"ms.GridSearchCV({alphas})", rows=rows)
        yield fit(ridge, f"ms.RandomizedSearchCV({alphas}, n_iter=4, random_state=0)", rows=rows)
        model = "ensemble.HistGradientBoostingRegressor(early_stopping=True)"
        yield fit("from sklearn import ensemble", model, f"X_val=X_{part}, y_val=y_{part}")
        yield (
            f"{ridge}\nfrom sklearn.feature_selection import SelectKBest, f_regression\n"
            f"result = SelectKBest(f_regression, k=3).fit({rows}).get_support()\n"
            "Ridge().fit(X_fit[:, result], y_fit).score(X_test[:, result], y_test)"
        )


@each(scripts())
def test_we_warn_exactly_when_the_model_moves(script):
    assert_warns_exactly_if_it_moves(script)
