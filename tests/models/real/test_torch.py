import pytest

from tests.models.real.harness import assert_warns_exactly_if_it_moves
from tests.support.running import needs

pytestmark = needs("torch")

DATA = """\
import copy
import torch
from sklearn.datasets import load_diabetes
from sklearn.model_selection import train_test_split
from torch.utils.data import DataLoader, TensorDataset, random_split
X, y = load_diabetes(return_X_y=True)
X, y = torch.tensor(X * 20).float(), torch.tensor((y - 150) / 80).float().unsqueeze(1)
X_rest, X_test, y_rest, y_test = train_test_split(X, y, random_state=0)
"""
# The second part of what is not test data is for validation.
LOADERS = """\
torch.manual_seed(0)
fit_rows, val_rows = random_split(TensorDataset(X_rest, y_rest), [0.75, 0.25])
test_rows = TensorDataset(X_test, y_test)
"""
TRAINING = """\
model = torch.nn.Linear(10, 1)
optimizer = torch.optim.SGD(model.parameters(), lr=0.02)
scheduler = torch.optim.lr_scheduler.{scheduler}
criterion = torch.nn.MSELoss()
def loss_on(rows):
    with torch.no_grad():
        return sum(criterion(model(a), b).item() for a, b in DataLoader(rows, batch_size=128))
best, waited = float("inf"), 0
for epoch in range(12):
    for features, labels in DataLoader(fit_rows, batch_size=128):
        optimizer.zero_grad()
        criterion(model(features), labels).backward()
        optimizer.step()
    loss = loss_on({watched})
    {each_epoch}
{at_end}
print(loss_on(test_rows))
result = model.weight
"""
PLATEAU = "ReduceLROnPlateau(optimizer, patience=0)"
BEST = "if loss < best:\n        best = loss\n        "
DECIDING = {
    "plateau": {"scheduler": PLATEAU, "each_epoch": "scheduler.step(loss)"},
    "plateau by keyword": {"scheduler": PLATEAU, "each_epoch": "scheduler.step(metrics=loss)"},
    "best checkpoint": {
        "each_epoch": BEST + "torch.save(model.state_dict(), 'best.pt')",
        "at_end": "model.load_state_dict(torch.load('best.pt'))",
    },
    "best copy": {"each_epoch": BEST + "kept = copy.deepcopy(model)", "at_end": "model = kept"},
    "early stop": {
        "each_epoch": "waited = 0 if loss < best else waited + 1\n"
        "    best = min(best, loss)\n"
        "    if waited >= 2:\n"
        "        break"
    },
}
WATCHING = {
    "fixed schedule": {"each_epoch": "scheduler.step()\n    print(loss)"},
    "last checkpoint": {
        "each_epoch": "torch.save(model.state_dict(), 'last.pt')\n    print(loss)",
        "at_end": "model.load_state_dict(torch.load('last.pt'))",
    },
}


def training(watched, each_epoch, scheduler="StepLR(optimizer, 4)", at_end=""):
    return TRAINING.format(
        watched=watched, each_epoch=each_epoch, scheduler=scheduler, at_end=at_end
    )


@pytest.mark.parametrize("watched", ["test_rows", "val_rows"])
@pytest.mark.parametrize("way", DECIDING)
def test_a_loss_that_decides_is_reported_if_it_is_the_test_loss(way, watched):
    script = LOADERS + training(watched, **DECIDING[way])
    assert assert_warns_exactly_if_it_moves(script, DATA) == (watched == "test_rows")


@pytest.mark.parametrize("way", WATCHING)
def test_a_test_loss_that_is_only_shown_is_not_reported(way):
    script = LOADERS + training("test_rows", **WATCHING[way])
    assert not assert_warns_exactly_if_it_moves(script, DATA)


@pytest.mark.parametrize("watched", ["test_rows", "val_rows"])
@pytest.mark.parametrize(
    "parts", ["fit_rows, val_rows, test_rows", "fit_rows, test_rows, val_rows"]
)
def test_the_test_part_of_a_random_split(parts, watched):
    data = DATA.replace(
        "X_rest, X_test, y_rest, y_test = train_test_split(X, y, random_state=0)", ""
    )
    data += (
        "torch.manual_seed(0)\n"
        f"{parts} = random_split(TensorDataset(X, y), [0.5, 0.25, 0.25])\n"
        "y_test = y[test_rows.indices]\n"
    )
    script = training(watched, **DECIDING["plateau"])
    # The shuffled labels go back in place, out of the linter's sight.
    unseen = "y[test_rows.indices] = y_test\n"
    assert assert_warns_exactly_if_it_moves(script, data, unseen) == (watched == "test_rows")
