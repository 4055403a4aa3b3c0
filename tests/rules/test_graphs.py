"""The graph that reports draw."""

from flake8_adaptivity.engine import Engine
from flake8_adaptivity.settings import Mode, Settings
from flake8_adaptivity.sources.source import Source

BEST_EPOCH = """\
from sklearn.model_selection import train_test_split
X_train, X_test, y_train, y_test = train_test_split(X, y)
best = 0
for epoch in range(30):
    score = model.score(X_test, y_test)
    if score > best:
        best = score
"""


def test_a_selection_is_drawn_with_how_often_each_line_runs():
    source = Source("train.py", BEST_EPOCH)
    (analysis,) = (
        Engine(Settings()).analyse(source, Mode(every_function=True, detail=True)).analyses
    )
    weights = {vertex.location.line: vertex.weight for vertex in analysis.graph.vertices}
    assert weights == {5: "30", 6: "30", 7: "30"}
    assert analysis.graph.edges
