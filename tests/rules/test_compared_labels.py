"""Labels that a comparison makes are labels, however the rows are then cut."""

import pytest

from tests.support.examples import assert_marked_findings

SCRIPT = """
import numpy as np
import torch
from torch.utils.data import DataLoader, TensorDataset
X = np.load("points.npy")
y = {labels}
{cut}
loader = DataLoader(TensorDataset(torch.tensor(X_test), torch.tensor(y_test)))
scores = []
for width in (1, 2, 8):
    net = torch.nn.Sequential(torch.nn.Linear(8, width), torch.nn.Linear(width, 2))
    correct = 0
    for inputs, targets in loader:
        correct += (net(inputs).argmax(1) == targets).sum().item()
    scores.append(correct / len(X_test))
print(max(scores))  # ADA202
"""


@pytest.mark.parametrize("labels", ["(X[:, 0] > 0).astype(int)", "X.sum(1) > 0"])
@pytest.mark.parametrize(
    "cut",
    [
        "X_train, X_test, y_train, y_test = X[:300], X[300:], y[:300], y[300:]",
        "X_test = X[-100:]\ny_test = y[-100:]",
        "rows = np.random.permutation(400)[300:]\nX_test, y_test = X[rows], y[rows]",
    ],
)
def test_the_best_score_on_them_is_found(labels, cut):
    assert_marked_findings(SCRIPT.format(labels=labels, cut=cut), strict=True)
