import pytest

from tests.models.real.harness import DATA, assert_warns_exactly_if_it_moves
from tests.support.running import needs

pytestmark = needs("keras", "torch")

SCALING = """\
X_fit, X_val, X_test = X_fit * 20, X_val * 20, X_test * 20
y_fit, y_val, y_test = (y_fit - 150) / 80, (y_val - 150) / 80, (y_test - 150) / 80
"""
TRAINING = """\
import keras
from keras import callbacks
keras.utils.set_random_seed(0)
{before}
model = Net([keras.Input((10,)), keras.layers.Dense(1, kernel_initializer="zeros")])
model.compile(keras.optimizers.SGD(0.05), "mse")
history = model.fit(
    X_fit, y_fit, 256, 8, 0, [{callback}], validation_data=(X_{part}, y_{part}), {options}
)
{after}
result = model.predict(X_fit, 256, verbose=0)
"""
STOP = "self.model.stop_training = True"
CHECKPOINT = "callbacks.ModelCheckpoint('kept.weights.h5', save_weights_only=True, {})"
RELOAD = "model.load_weights('kept.weights.h5')"


def hook(header, *body):
    lines = "".join(f"        {line}\n" for line in body)
    return f"class Own(callbacks.Callback):\n    def {header}:\n{lines}"


DECIDING = {
    "early stopping": {"callback": "callbacks.EarlyStopping(restore_best_weights=True)"},
    "every second epoch": {"callback": "callbacks.EarlyStopping()", "options": "validation_freq=2"},
    "plateau": {"callback": "callbacks.ReduceLROnPlateau(patience=1)"},
    "best checkpoint": {"callback": CHECKPOINT.format("save_best_only=True"), "after": RELOAD},
    "on_epoch_end": {
        "before": hook("on_epoch_end(self, epoch, logs)", f"if logs['val_loss'] < 0.8: {STOP}")
    },
    "on_test_end": {"before": hook("on_test_end(self, logs)", f"if logs['loss'] < 0.8: {STOP}")},
    "on_epoch_begin": {
        "before": hook(
            "on_epoch_begin(self, epoch, logs)",
            f"if self.model.evaluate(X_PART, y_PART, 256, 0) < 0.7: {STOP}",
        )
    },
    "added metric": {
        "before": hook("on_epoch_end(self, epoch, logs)", "logs['own'] = logs['val_loss']"),
        "callback": "Own(), callbacks.EarlyStopping('own', mode='min')",
    },
    "schedule": {
        "callback": "callbacks.LearningRateScheduler(lambda epoch, rate: "
        "rate * model.history.history['val_loss'][-1] if epoch else rate)"
    },
    "lambda": {
        "callback": "callbacks.LambdaCallback(on_epoch_end=lambda epoch, logs: "
        "model.optimizer.learning_rate.assign(0.05 * logs['val_loss']))"
    },
    "test_step": {
        "before": "class Net(keras.Sequential):\n"
        "    def test_step(self, data):\n"
        "        logs = super().test_step(data)\n"
        "        self.optimizer.learning_rate.assign(0.05 * logs['loss'])\n"
        "        return logs",
        "callback": "",
    },
}
WATCHING = {
    "stopping on the training loss": {"callback": "callbacks.EarlyStopping('loss', 0.05)"},
    "last checkpoint": {"callback": CHECKPOINT.format(""), "after": RELOAD},
    "fixed schedule": {"callback": "callbacks.LearningRateScheduler(lambda _, rate: rate / 2)"},
    "hook on the training loss": {
        "before": hook(
            "on_epoch_end(self, epoch, logs)",
            "logs = logs or {}",
            "print(logs['val_loss'])",
            f"if logs['loss'] < 0.6: {STOP}",
        )
    },
    "a name that only contains val": {
        "before": hook("on_epoch_end(self, epoch, logs)", "logs['value_loss'] = logs['loss']"),
        "callback": "Own(), callbacks.EarlyStopping('value_loss', 0.05, mode='min')",
    },
}


@pytest.fixture(autouse=True)
def torch_back_end(monkeypatch):
    monkeypatch.setenv("KERAS_BACKEND", "torch")


def moves(part, before="", callback="Own()", options="", after=""):
    before = "Net = keras.Sequential\n" + before.replace("PART", part)
    script = TRAINING.format(
        part=part, before=before, callback=callback, options=options, after=after
    )
    return assert_warns_exactly_if_it_moves(script, DATA + SCALING)


@pytest.mark.parametrize("part", ["test", "val"])
@pytest.mark.parametrize("way", DECIDING)
def test_a_score_that_decides_is_reported_if_it_is_the_test_score(way, part):
    assert moves(part, **DECIDING[way]) == (part == "test")


@pytest.mark.parametrize("way", WATCHING)
def test_a_test_score_that_is_only_watched_is_not_reported(way):
    assert not moves("test", **WATCHING[way])
