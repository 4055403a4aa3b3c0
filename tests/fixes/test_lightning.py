"""The text of the fixes for Lightning. test_runs.py runs such fixes."""

import pytest

from tests.support.fixing import fixed
from tests.support.running import found

MODULE = """\
import lightning as L
import torch
from lightning.pytorch.callbacks import ModelCheckpoint
from torch.utils.data import DataLoader, random_split
from torchvision.datasets import MNIST
class Net(L.LightningModule):
    def training_step(self, batch, index):
        return torch.nn.functional.cross_entropy(self(batch[0]), batch[1])
    def validation_step(self, batch, index):
        self.log("val_loss", self.training_step(batch, index))
model = Net()
trainer = L.Trainer(max_epochs=9, callbacks=[ModelCheckpoint(monitor="val_loss")])
"""
LOADERS = """\
train_loader = DataLoader(MNIST("data", train=True), 32)
test_loader = DataLoader(MNIST("data", train=False), 64)
trainer.fit(model, train_loader, test_loader)
"""
DATA_MODULE = """\
class Digits(L.LightningDataModule):
    def setup(self, stage):
        self.train_set = MNIST("data", train=True, transform=shifted)
        self.test_set = MNIST("data", train=False, transform=plain)
    def train_dataloader(self):
        return DataLoader(self.train_set, 32)
    def val_dataloader(self):
        return DataLoader(self.test_set, 64)
digits = Digits()
trainer.fit(model, digits)
"""


def test_the_best_checkpoint_is_scored_by_the_step_that_the_module_has():
    text = fixed(MODULE + LOADERS)
    assert "trainer.fit(model, train_loader, val_loader)" in text
    assert 'trainer.validate(model, test_loader, verbose=False, ckpt_path="best")' in text
    tested = MODULE.replace("model = ", "    test_step = validation_step\nmodel = ")
    assert "trainer.test(model, test_loader, verbose=False," in fixed(tested + LOADERS)


def test_a_data_module_splits_its_training_set_and_keeps_a_test_loader():
    text = fixed(MODULE + DATA_MODULE)
    assert 'self.val_set.dataset = MNIST("data", train=True, transform=plain)' in text
    assert "def train_dataloader(self):\n        return DataLoader(self.fit_set, 32)" in text
    assert "def val_dataloader(self):\n        return DataLoader(self.val_set, 64)" in text
    assert "def test_dataloader(self):\n        return DataLoader(self.test_set, 64)" in text
    assert "trainer.validate(model, digits.test_dataloader()," in text


def test_a_data_module_serves_the_validation_set_that_it_has():
    split = 'self.train_set, self.dev_set = random_split(MNIST("data"), [0.9, 0.1])'
    own = DATA_MODULE.replace(
        'self.train_set = MNIST("data", train=True, transform=shifted)', split
    )
    text = fixed(MODULE + own)
    assert "return DataLoader(self.dev_set, 64)" in text and "fit_set" not in text


def test_what_is_logged_in_validation_is_renamed_with_its_monitor():
    text = fixed(MODULE.replace("val_loss", "test_loss") + LOADERS)
    assert text.count('"val_loss"') == 2 and "test_loss" not in text


UNSAFE = {
    "key read elsewhere": MODULE.replace("val_loss", "test_loss") + LOADERS + 'plot("test_loss")\n',
    "sampler": MODULE + LOADERS.replace("32)", "32, sampler=weighted)"),
    "loader called elsewhere": MODULE + DATA_MODULE + "report(model, digits.val_dataloader())\n",
}


@pytest.mark.parametrize("text", UNSAFE.values(), ids=UNSAFE)
def test_no_fix(text, tmp_path):
    (tmp_path / "train.py").write_text(text)
    assert found(tmp_path / "train.py")
    assert fixed(text) == text
