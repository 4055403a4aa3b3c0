"""The text of the fixes for frameworks' trainers. test_runs.py runs such fixes."""

import json
from pathlib import Path
from textwrap import dedent

import pytest

from tests.support.fixing import fixed
from tests.support.running import found

TRAINER = """\
from datasets import concatenate_datasets, load_dataset
from transformers import AutoModel, Trainer, TrainingArguments
model = AutoModel.from_pretrained("small")
args = TrainingArguments("out", eval_strategy="epoch", load_best_model_at_end=True)
"""
IMDB = 'data = load_dataset("imdb")\n'
MADE = 'trainer = Trainer(model, args, train_dataset=data["train"], eval_dataset=data["test"])\n'
TRAINED = MADE + "trainer.train()\n"
KERAS = """\
import keras
from keras.utils import image_dataset_from_directory as read
model = keras.Sequential([keras.layers.Dense(1)])
stop = [keras.callbacks.EarlyStopping()]
"""
FOLDERS = 'train = read("pets/train")\ntest_ds = read("pets/test")\n'
FIT = "history = model.fit(train, epochs=9, validation_data=test_ds, callbacks=stop)\n"


def after(head, text):
    return fixed(head + dedent(text)).removeprefix(head)


def refused(text):
    Path("train.py").write_text(text)
    assert found("train.py")
    assert fixed(text) == text


def test_a_bare_evaluation_is_given_the_test_set():
    assert after(TRAINER, IMDB + TRAINED + "print(trainer.evaluate())\n") == IMDB + dedent("""\
        train_parts = data["train"].train_test_split(test_size=0.2, seed=0)
        fit_dataset, val_dataset = train_parts["train"], train_parts["test"]
        trainer = Trainer(model, args, train_dataset=fit_dataset, eval_dataset=val_dataset)
        trainer.train()
        print(trainer.evaluate(data["test"]))
        """)


@pytest.mark.parametrize(
    ("loaded", "used"),
    [
        ('load_dataset("rotten_tomatoes")', 'data["validation"]'),
        ('load_dataset("csv", data_files={"train": a, "dev": b, "test": c})', 'data["dev"]'),
        ('load_dataset("own")\nprint(data["valid"][0])', 'data["valid"]'),
    ],
)
def test_the_split_that_exists_is_watched_and_the_test_set_is_scored(loaded, used):
    text = after(TRAINER, f"data = {loaded}\n{TRAINED}")
    assert f'train_dataset=data["train"], eval_dataset={used})' in text
    assert text.endswith('trainer.train()\nprint("Test score:", trainer.evaluate(data["test"]))\n')


def test_a_validation_set_that_is_trained_on_is_passed_over():
    text = after(TRAINER, IMDB + 'val_ds = data["train"].select(range(99))\n' + TRAINED)
    assert "eval_dataset=val_dataset" in text


def test_carved_rows_get_the_transform_of_the_test_set():
    steps = 'data["train"].set_transform(augment)\ndata["test"].set_transform(resize)\n'
    assert 'train_parts["test"].with_transform(resize)' in after(TRAINER, IMDB + steps + TRAINED)


def test_the_best_metric_is_no_longer_called_the_test_score():
    shown = 'test_loss = trainer.state.best_metric\nprint("Best test loss", test_loss)\n'
    assert 'print("Best validation loss", val_loss)' in after(TRAINER, IMDB + TRAINED + shown)


def test_the_best_trial_of_a_search_is_trained_again():
    made = MADE.replace("model, args", 'model_init=lambda: AutoModel.from_pretrained("small")')
    assert after(TRAINER, IMDB + made + "best = trainer.hyperparameter_search()\n").endswith(
        dedent("""\
        for name, value in best.hyperparameters.items():
            setattr(trainer.args, name, value)
        trainer.train()
        print("Test score:", trainer.evaluate(data["test"]))
        """)
    )


UNSAFE_TRAINERS = {
    "stream": 'data = load_dataset("imdb", streaming=True)\n' + TRAINED,
    "other preparation": IMDB + 'data["test"] = data["test"].map(with_offsets)\n' + TRAINED,
    "repeated rows": IMDB + 'data["train"] = concatenate_datasets([data["train"]] * 2)\n' + TRAINED,
    "data read back": IMDB + TRAINED + "print(trainer.predict(trainer.eval_dataset))\n",
    "evaluated elsewhere": IMDB + TRAINED + "def report(it):\n    print(it.evaluate())\n",
    "metric of the test rows": IMDB
    + 'def measure(p):\n    return {"hits": p.predictions == data["test"]["label"]}\n'
    + TRAINED.replace("args,", "args, compute_metrics=measure,"),
}


@pytest.mark.parametrize("text", UNSAFE_TRAINERS.values(), ids=UNSAFE_TRAINERS)
def test_no_fix_for_the_trainer(text):
    refused(TRAINER + text)


def test_keras_splits_the_training_folder_and_its_history_is_relabelled():
    shown = 'print("test loss", history.history["val_loss"])\n'
    assert after(KERAS, FOLDERS + FIT + shown) == dedent("""\
        train = read("pets/train", validation_split=0.2, subset="training", seed=0)
        test_ds = read("pets/test")
        val_ds = read("pets/train", validation_split=0.2, subset="validation", seed=0)
        history = model.fit(train, epochs=9, validation_data=val_ds, callbacks=stop)
        print("validation loss", history.history["val_loss"])
        print("Test score:", model.evaluate(test_ds, verbose=0))
        """)


def test_keras_watches_the_validation_folder_in_each_call():
    text = after(KERAS, FOLDERS + 'val_ds = read("pets/val")\n' + FIT + FIT)
    assert text.count("validation_data=val_ds") == 2
    assert "subset" not in text and text.count("evaluate(test_ds") == 1


def test_new_arguments_follow_the_layout_and_leave_a_comment_in_place():
    folders = FOLDERS.replace('"pets/train"', '\n    "pets/train",\n    seed=7,  # lucky\n')
    text = after(KERAS, folders + FIT)
    assert '    seed=7,  # lucky\n    validation_split=0.2,\n    subset="training",\n)' in text
    assert 'subset="validation", seed=7)' in text


def test_a_split_of_the_catalogue_is_sliced_before_it_is_shuffled():
    loaded = """\
        import tensorflow_datasets as tfds
        train, test_ds = tfds.load("mnist", split=["train", "test"], as_supervised=True)
        train, test_ds = train.shuffle(99).batch(8), test_ds.batch(64)
        """
    text = after(KERAS, dedent(loaded) + FIT)
    assert 'split=["train[:80%]", "test"]' in text
    assert 'val_ds = tfds.load("mnist", as_supervised=True, split="train[80%:]")' in text
    assert "val_ds = val_ds.batch(64)" in text


UNSAFE_FOLDERS = {
    "sorted by class": FOLDERS.replace('train")', 'train", shuffle=False)') + FIT,
    "drawn seed": FOLDERS.replace('train")', 'train", seed=draw())') + FIT,
    "stated length": FOLDERS + FIT.replace("epochs=9", "epochs=9, steps_per_epoch=250"),
    "no folder": FOLDERS.replace('read("pets/train")', "batches().shuffle(99)") + FIT,
}


@pytest.mark.parametrize("text", UNSAFE_FOLDERS.values(), ids=UNSAFE_FOLDERS)
def test_no_fix_for_keras(text):
    refused(KERAS + text)


def test_in_a_notebook_the_score_follows_a_cell_that_ends_with_training():
    cell = {"cell_type": "code", "source": TRAINER + IMDB + TRAINED}
    text = fixed(json.dumps({"nbformat": 4, "cells": [cell]}), "study.ipynb")
    assert json.loads(text)["cells"][0]["source"].splitlines()[-2] == "trainer.train()"
