import pytest

from tests.models.real.harness import DATA, assert_warns_exactly_if_it_moves
from tests.support.running import needs

pytestmark = needs("transformers", "accelerate", "torch")

TRAINING = """\
import torch
import transformers
from transformers import EarlyStoppingCallback, Trainer, TrainerCallback, TrainingArguments
class Tiny(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.weight = torch.nn.Parameter(torch.zeros(10))
    def forward(self, x, labels=None):
        guess = x @ self.weight
        return dict(loss=torch.nn.functional.mse_loss(guess, labels), logits=guess)
def rows(X, y):
    X, y = torch.tensor(X * 20).float(), torch.tensor((y - 150) / 80).float()
    return torch.utils.data.StackDataset(x=X, labels=y)
def errors(prediction):
    guess, labels = prediction
    return dict(error=abs(guess - labels).mean())
decides, other = rows(X_{part}, y_{part}), rows(X_{other}, y_{other})
args = TrainingArguments(
    "out", eval_strategy="epoch", num_train_epochs=6, per_device_train_batch_size=256,
    per_device_eval_batch_size=256, optim="sgd", learning_rate=0.1, use_cpu=True, report_to=[],
    disable_tqdm=True, {settings}
)
model = Tiny()
{before}
trainer = Trainer(model, args, None, rows(X_fit, y_fit), {watched}, {options})
trainer.train()
{after}
result = model.weight
"""
BEST = "save_strategy='epoch', load_best_model_at_end=True"
UNSAVED = "save_strategy='no', metric_for_best_model='loss'"
STOP = "control.should_training_stop = True"


def hook(header, *body):
    lines = "".join(f"        {line}\n" for line in body)
    before = f"class Own(TrainerCallback):\n    def {header}:\n{lines}"
    return {"before": before, "options": "callbacks=[Own()]"}


DECIDING = {
    "best at the end": {"settings": BEST},
    "early stopping": {"options": "callbacks=[EarlyStoppingCallback()]"},
    "computed metric": {
        "settings": BEST + ", metric_for_best_model='error', greater_is_better=False",
        "options": "compute_metrics=errors",
    },
    "named set": {
        "settings": BEST + ", metric_for_best_model='eval_a_loss'",
        "watched": "dict(a=decides, b=other)",
    },
    "best saved": {
        "settings": "save_strategy='best', metric_for_best_model='loss'",
        "after": "from safetensors.torch import load_model\n"
        "load_model(model, trainer.state.best_model_checkpoint + '/model.safetensors')",
    },
    "greedy": {
        "settings": UNSAVED + ", lr_scheduler_type='greedy', lr_scheduler_kwargs=dict(patience=0)"
    },
    "own plateau": {
        "before": "optimizer = torch.optim.SGD(model.parameters(), 0.1)\n"
        "scheduler = torch.optim.lr_scheduler.ReduceLROnPlateau(optimizer, patience=0)",
        "options": "optimizers=(optimizer, scheduler)",
    },
    "on_evaluate": hook(
        "on_evaluate(self, args, state, control, metrics, **_)",
        f"if metrics['eval_loss'] < 0.75: {STOP}",
    ),
    "on_log": hook(
        "on_log(self, args, state, control, logs, **_)",
        f"if logs.get('eval_loss', 1) < 0.75: {STOP}",
    ),
    "log_history": hook(
        "on_epoch_end(self, args, state, control, **_)",
        f"if state.log_history and state.log_history[-1]['eval_loss'] < 0.75: {STOP}",
    ),
    "evaluate override": {
        "before": "class Trainer(transformers.Trainer):\n"
        "    def evaluate(self, eval_dataset=None, ignore_keys=None):\n"
        "        return super().evaluate(decides)",
        "settings": BEST,
        "watched": "other",
    },
}
WATCHING = {
    "no callback": {"options": "compute_metrics=errors"},
    "hook on the training loss": dict(
        hook(
            "on_log(self, args, state, control, logs, **_)",
            f"if logs.get('loss', 1) < 0.75: {STOP}",
        ),
        settings=UNSAVED + ", logging_steps=1",
    ),
}


def moves(part, settings=UNSAVED, before="", watched="decides", options="", after=""):
    script = TRAINING.format(
        part=part,
        other="val" if part == "test" else "test",
        settings=settings,
        before=before,
        watched=watched,
        options=options,
        after=after,
    )
    return assert_warns_exactly_if_it_moves(script, DATA)


@pytest.mark.parametrize("part", ["test", "val"])
@pytest.mark.parametrize("way", DECIDING)
def test_a_score_that_decides_is_reported_if_it_is_the_test_score(way, part):
    assert moves(part, **DECIDING[way]) == (part == "test")


@pytest.mark.parametrize("way", WATCHING)
def test_a_test_score_that_is_only_watched_is_not_reported(way):
    assert not moves("test", **WATCHING[way])
