from tests.models.real.harness import assert_warns_exactly_if_it_moves, each
from tests.support.running import needs

pytestmark = needs("polars")

IMPORTS = "import polars as pl\nfrom sklearn.neighbors import KNeighborsRegressor\n"
FIT = "def fitted(k):\n    return KNeighborsRegressor(k).fit(X_fit, y_fit)\n"
SCORES = """\
rows = []
for k in range(1, 40, 3):
    rows.append({"k": k, "a": fitted(k).score(X_val, y_val), "b": fitted(k).score(X_test, y_test)})
table = pl.DataFrame(rows)
"""
PICKS = [
    "table.sort(BY, descending=True).row(0, named=True)['k']",
    "table.sort([BY, 'k']).tail(1)['k'].item()",
    "table.lazy().sort(pl.col(BY)).collect().item(-1, 'k')",
    "table.top_k(1, by=BY).get_column('k').item()",
    "table.filter(pl.col(BY) == pl.col(BY).max())['k'][0]",
    "table['k'][table[BY].arg_max()]",
    "table.select(pl.col('k').sort_by(BY).last()).item()",
    "table.with_columns(error=1 - pl.col(BY)).sort('error')['k'][0]",
    "table.with_columns((-pl.col(BY)).alias('error')).bottom_k(1, by='error')['k'][0]",
    "table.group_by('k').agg(pl.col(BY).mean()).sort(BY)['k'][-1]",
    "pl.concat([table, table]).select('k', BY).sort(BY).item(-1, 'k')",
]
# The linter is not shown how the files are written, so it knows them only by their names.
WRITE_FILES = """\
import polars as pl
for name, x, y in (("train", X_fit, y_fit), ("valid", X_val, y_val), ("test", X_test, y_test)):
    pl.DataFrame(x).with_columns(y=y).write_csv(f"{name}.csv")
"""
FROM_FILES = """\
first, second = pl.read_csv("train.csv"), READ
def score(k):
    model = KNeighborsRegressor(k).fit(first.drop("y"), first["y"])
    return model.score(second.select(pl.exclude("y")), second.get_column("y"))
result = max(range(1, 40, 3), key=score)
"""
READS = ["pl.read_csv('NAME.csv')", "pl.scan_csv('NAME.csv').drop_nulls().collect()"]


@each(PICKS)
def test_only_a_pick_by_the_test_column_moves_and_is_reported(script):
    for column, is_test in (("a", False), ("b", True)):
        pick = script.replace("BY", repr(column))
        program = f"{IMPORTS}{FIT}{SCORES}result = {pick}\n"
        # The chosen model is scored again, so the choice must not take on the other column.
        program += "print(fitted(result).score(X_test, y_test))\n"
        assert assert_warns_exactly_if_it_moves(program) == is_test


@each(READS)
def test_only_a_pick_on_the_test_file_moves_and_is_reported(script):
    for name in ("valid", "test"):
        program = IMPORTS + FROM_FILES.replace("READ", script.replace("NAME", name))
        assert assert_warns_exactly_if_it_moves(program, unseen=WRITE_FILES) == (name == "test")
