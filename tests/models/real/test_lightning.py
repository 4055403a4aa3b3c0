import textwrap

import pytest

from tests.models.real.harness import assert_warns_exactly_if_it_moves
from tests.support.running import needs

pytestmark = [needs("lightning"), pytest.mark.filterwarnings("ignore")]

DATA = """\
import lightning as L
import torch
import torchmetrics
from lightning.pytorch.callbacks import EarlyStopping, ModelCheckpoint
from sklearn.datasets import load_diabetes
from sklearn.model_selection import train_test_split
from torch.nn.functional import mse_loss
from torch.optim.lr_scheduler import ReduceLROnPlateau, StepLR
from torch.utils.data import DataLoader, TensorDataset
X, y = load_diabetes(return_X_y=True)
X, y = torch.tensor(X * 20).float(), torch.tensor((y - 150) / 80).float().unsqueeze(1)
X_rest, X_test, y_rest, y_test = train_test_split(X, y, random_state=0)
X_fit, X_val, y_fit, y_val = train_test_split(X_rest, y_rest, random_state=0)
"""
PROGRAM = """\
torch.manual_seed(0)
fit_loader = DataLoader(TensorDataset(X_fit, y_fit), 128)
val_loader = DataLoader(TensorDataset(X_val, y_val), 64)
test_loader = DataLoader(TensorDataset(X_test, y_test), 64)
class Base(L.LightningModule):
    def __init__(self):
        super().__init__()
        self.net = torch.nn.Linear(10, 1)
        self.error = torchmetrics.MeanSquaredError()
        self.lowest = 99.0
    def forward(self, x):
        return self.net(x)
    def step(self, batch, stage):
        loss = mse_loss(self(batch[0]), batch[1])
        self.log(f"{{stage}}_loss", loss)
        return loss
    def training_step(self, batch, index):
        return self.step(batch, "fit")
    def validation_step(self, batch, index, dataloader_idx=0):
        self.step(batch, "val")
    def test_step(self, batch, index):
        self.step(batch, "test")
    def configure_optimizers(self):
        return torch.optim.SGD(self.parameters(), lr=0.02)
class Net(Base):
{methods}
class Own({base}):
{hooks}
model = Net()
trainer = L.Trainer(max_epochs=10, logger=False, enable_progress_bar=False,
                    enable_model_summary=False, callbacks=[{callbacks}], {options})
trainer.fit(model, fit_loader, {loaders})
trainer.test(model, test_loader, {checkpoint})
result = model.net.weight
"""
STOP = "EarlyStopping('val_loss', patience=1)"
BEST = "ckpt_path='best'"


def optimizers(returned, scheduler="ReduceLROnPlateau(optimizer, patience=0)"):
    return (
        "def configure_optimizers(self):\n"
        "    optimizer = torch.optim.SGD(self.parameters(), lr=0.02)\n"
        f"    plan = {{'scheduler': {scheduler}, 'monitor': 'val_loss'}}\n"
        f"    return {returned}\n"
    )


def logs(*lines):
    body = "".join(f"    {line}\n" for line in lines)
    return "def validation_step(self, batch, index, dataloader_idx=0):\n" + body


LOSS = "mse_loss(self(batch[0]), batch[1])"
DECIDING = {
    "early stop": {"callbacks": STOP},
    "best checkpoint": {"callbacks": "ModelCheckpoint(None, None, 'val_loss')", "checkpoint": BEST},
    "best of all saved": {
        "callbacks": "ModelCheckpoint(monitor='val_loss', save_top_k=-1)",
        "checkpoint": BEST,
    },
    "configured callback": {"methods": f"def configure_callbacks(self):\n    return {STOP}"},
    "plateau in a dict": {"methods": optimizers("{'optimizer': optimizer, 'lr_scheduler': plan}")},
    "plateau in lists": {"methods": optimizers("[optimizer], [StepLR(optimizer, 50), plan]")},
    "plateau by hand": {
        "methods": optimizers("[optimizer], [plan['scheduler']]")
        + "automatic_optimization = False\n"
        "def training_step(self, batch, index):\n"
        "    self.optimizers().zero_grad()\n"
        "    self.manual_backward(self.step(batch, 'fit'))\n"
        "    self.optimizers().step()\n"
        "def on_train_epoch_end(self):\n"
        "    self.lr_schedulers().step(self.trainer.callback_metrics['val_loss'])"
    },
    "metric object": {
        "methods": logs("self.error(self(batch[0]), batch[1])", "self.log('error', self.error)"),
        "callbacks": "EarlyStopping('error', patience=1)",
    },
    "epoch suffix": {
        "methods": logs(f"self.log_dict({{'loss': {LOSS}}}, on_step=True, on_epoch=True)"),
        "callbacks": "EarlyStopping('loss_epoch', patience=1)",
    },
    "own stop": {
        "hooks": "def on_validation_end(self, trainer, module):\n"
        "    if not trainer.sanity_checking and trainer.callback_metrics['val_loss'] < 0.8:\n"
        "        trainer.should_stop = True",
        "callbacks": "Own()",
    },
    "own best": {
        "methods": "def on_validation_end(self):\n"
        "    if self.trainer.callback_metrics['val_loss'] < self.lowest:\n"
        "        self.lowest = self.trainer.callback_metrics['val_loss']\n"
        "        self.trainer.save_checkpoint('kept.ckpt')",
        "checkpoint": "'kept.ckpt'",
    },
    "stopping after a warm-up": {
        "base": "EarlyStopping",
        "hooks": "def on_validation_end(self, trainer, module):\n    pass\n"
        "def on_train_epoch_end(self, trainer, module):\n"
        "    if trainer.current_epoch > 1:\n"
        "        super().on_train_epoch_end(trainer, module)",
        "callbacks": "Own('val_loss', patience=1)",
    },
}
WATCHING = {
    "only logs": {},
    "stops on training loss": {"callbacks": "EarlyStopping('fit_loss', patience=1)"},
    "saves all": {"callbacks": "ModelCheckpoint(monitor='val_loss', save_top_k=-1)"},
    "saves only the last": {
        "callbacks": "ModelCheckpoint(monitor='val_loss', save_top_k=0, save_last=True)",
        "checkpoint": "ckpt_path='last'",
    },
    "best without a monitor": {"checkpoint": BEST},
    "never validates": {
        "callbacks": "EarlyStopping('val_loss', patience=1, strict=False)",
        "options": "limit_val_batches=0",
    },
    "fixed schedule": {"methods": optimizers("[optimizer], [plan]", "StepLR(optimizer, 3)")},
    "stopping switched off": {
        "base": "EarlyStopping",
        "hooks": "def on_validation_end(self, trainer, module):\n    pass\n"
        "def on_train_epoch_end(self, trainer, module):\n    print(trainer.callback_metrics)",
        "callbacks": "Own('val_loss', patience=1)",
    },
}


def moves(loaders, methods="pass", hooks="pass", base="L.Callback", **settings):
    script = PROGRAM.format(
        loaders=loaders,
        methods=textwrap.indent(methods, "    "),
        hooks=textwrap.indent(hooks, "    "),
        base=base,
        **dict.fromkeys(["callbacks", "options", "checkpoint"], "") | settings,
    )
    return assert_warns_exactly_if_it_moves(script, DATA)


@pytest.mark.parametrize("loader", ["test_loader", "val_loader"])
@pytest.mark.parametrize("name", DECIDING)
def test_what_decides_moves_the_model_only_on_test_data(name, loader):
    assert moves(loader, **DECIDING[name]) == (loader == "test_loader")


@pytest.mark.parametrize("name", WATCHING)
def test_what_only_watches_the_test_data_moves_nothing(name):
    assert not moves("test_loader", **WATCHING[name])


@pytest.mark.parametrize("watched", [0, 1])
@pytest.mark.parametrize("tested", [0, 1])
@pytest.mark.parametrize("add_index", [True, False])
def test_only_the_monitored_loader_decides(add_index, tested, watched):
    loaders = "[val_loader, test_loader]" if tested else "{'a': test_loader, 'b': val_loader}"
    step = logs(f"self.log(f'l{{dataloader_idx}}', {LOSS}, add_dataloader_idx={add_index})")
    monitor = f"l{watched}" + f"/dataloader_idx_{watched}" * add_index
    stop = f"EarlyStopping('{monitor}', patience=1)"
    assert moves(loaders, step, callbacks=stop) == (tested == watched)
