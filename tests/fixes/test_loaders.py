"""What the rewrites of PyTorch loaders write, and where they offer nothing."""

import json
from pathlib import Path

import pytest

from tests.support.fixing import fixed
from tests.support.running import found

HEAD = """\
import torch
from torch.utils.data import DataLoader, random_split
from torchvision import datasets, transforms

plain = transforms.ToTensor()
"""
SETS = """\
train_set = datasets.MNIST("data", train=True, transform=plain)
test_set = datasets.MNIST("data", train=False, transform=plain)
"""
LOADERS = """\
train_loader = DataLoader(train_set, batch_size=64, shuffle=True)
test_loader = DataLoader(test_set, 500, shuffle=True, num_workers=2)
"""
DATA = SETS + LOADERS
WITH_VALIDATION = DATA.replace(
    "train_loader = DataLoader(train_set,",
    "most, rest = random_split(train_set, [50000, 10000])\n"
    "val_loader = DataLoader(rest)\n"
    "train_loader = DataLoader(most,",
)
MODEL = "model = torch.nn.Linear(784, 10)\nopt = torch.optim.SGD(model.parameters(), lr=0.1)\n"
TRAIN = """\
def train(model, loader):
    for x, y in loader:
        torch.nn.functional.cross_entropy(model(x), y).backward()
        opt.step()
"""
EVALUATE = """\
def evaluate(model, loader):
    correct = 0
    for x, y in loader:
        correct += (model(x).argmax(1) == y).sum().item()
    return correct / len(loader.dataset)
"""
SETUP = MODEL + TRAIN + EVALUATE
EPOCHS = """\
best = 0
for epoch in range(9):
    train(model, train_loader)
    test_acc = evaluate(model, test_loader)
"""
SAVE = """\
    if test_acc > best:
        best = test_acc
        torch.save(model.state_dict(), "best.pt")
"""
LOOP = EPOCHS + SAVE
USUAL = DATA + SETUP + LOOP
AUGMENTED = SETS.replace("True, transform=plain", "True, transform=transforms.RandomCrop(28)")
HELPER = (
    "def load():\n"
    + "".join(f"    {line}\n" for line in (AUGMENTED + LOADERS).splitlines())
    + "    return train_loader, test_loader\n"
)
LOADED = "train_loader, test_loader = load()\n"

# Each has the texts that the result must have, and those that it must not.
FIXED = {
    "a checkpoint": (
        USUAL,
        [
            "train_loader = DataLoader(fit_set, batch_size=64, shuffle=True)",
            "val_loader = DataLoader(val_set, batch_size=500, num_workers=2)",
            '(torch.load("best.pt"))\ntest_acc = evaluate(model, test_loader)\n',
        ],
        ["test_acc > best", "val_set.dataset"],
    ),
    "the validation loader that exists": (
        WITH_VALIDATION + SETUP + LOOP,
        ["val_acc = evaluate(model, val_loader)"],
        ["fit_set"],
    ),
    "not one whose rows are trained on": (
        WITH_VALIDATION.replace("DataLoader(most", "DataLoader(train_set") + SETUP + LOOP,
        ["DataLoader(fit_set", "evaluate(model, valid_loader)"],
        [],
    ),
    "the validation score that exists": (
        WITH_VALIDATION + SETUP + EPOCHS + "    val_acc = evaluate(model, val_loader)\n" + SAVE,
        ["    test_acc = evaluate(model, test_loader)", "val_acc > best:\n        best = val_acc"],
        [],
    ),
    "augmentation": (
        AUGMENTED + LOADERS + SETUP + LOOP,
        ["val_set.dataset = copy.copy(train_set)\nval_set.dataset.transform = plain\n"],
        [],
    ),
    "a helper that names no sampler": (
        HELPER.replace("64, shuffle", "64, sampler=None, shuffle") + LOADED + SETUP + LOOP,
        ["DataLoader(fit_set, batch_size=train_loader.batch_size, shuffle=True)"],
        ["train_loader.sampler"],
    ),
    "a function that declares a global": (
        USUAL.replace("    correct = 0", "    global best\n    correct = 0"),
        ['torch.load("best.pt")'],
        ["best_best", "score_on_test_set"],
    ),
    "a series": (
        USUAL + "pairs = [(rows[i : i + 5], rows[i + 5]) for i in range(9)]\n",
        ["Subset(train_set, range(len(train_set) * 4 // 5, len(train_set)))"],
        ["manual_seed"],
    ),
    "counts of rows": (
        USUAL.replace("len(loader.dataset)", "n_rows").replace(
            "best = 0", "best = 0\nn_rows = len(test_set)"
        )
        + "    print(epoch * len(train_set), len(train_set.classes))\n",
        ["correct / len(val_loader.dataset)", "len(fit_set), len(train_set.classes)"],
        [],
    ),
    "labels in a function that is shared": (
        USUAL.replace("    return c", '    print("Of 10000 test images:", correct)\n    return c'),
        ['print("Of validation images:"', 'print("Of 10000 test images:"', "evaluate_on_val(model"],
        [],
    ),
    "keys of a log": (
        DATA + SETUP + 'log.writerow(["test acc"])\n' + LOOP
        + '    log.writerow([test_acc])\n    board.add_scalar("acc/test", test_acc)\n',
        ['["validation acc"]', '"acc/validation", val_acc'],
        [],
    ),
    "a function that logs": (
        USUAL.replace("    return c", '    board.add_scalar("hits", correct)\n    return c'),
        ['    print("Test score:", correct / len(loader.dataset))', "\nscore_on_test_set(model"],
        [],
    ),
    "the best of a list": (
        DATA + SETUP + EPOCHS.replace("best = 0", "accs = []")
        + "    accs.append(test_acc)\nprint('best test score', max(accs))\n",
        ["if accs.index(max(accs)) == len(accs) - 1:", "load_state_dict(best_weights)"],
        ["best test"],
    ),
    "a checkpoint for each epoch": (
        USUAL.replace('"best.pt"', 'f"{epoch}.pt"'),
        ["load_state_dict(best_weights)"],
        ["torch.load"],
    ),
    "a schedule": (
        DATA + SETUP + "plateau = torch.optim.lr_scheduler.ReduceLROnPlateau(opt)\n"
        "for epoch in range(9):\n"
        "    train(model, train_loader)\n"
        "    plateau.step(evaluate(model, test_loader))\n",
        ['\nprint("Test score:", evaluate(model, test_loader))\n'],
        ["load_state_dict"],
    ),
    "a choice for each seed": (
        DATA + TRAIN + EVALUATE + "for seed in range(3):\n"
        + "".join(f"    {line}\n" for line in (MODEL + LOOP).splitlines()),
        ['\n\n    model.load_state_dict(torch.load("best.pt"))\n'],
        [],
    ),
    "a last score that exists": (
        USUAL + 'model.load_state_dict(torch.load("best.pt"))\n'
        + "print(evaluate(model, test_loader))\n",
        ["evaluate(model, val_loader)"],
        ["Test acc"],
    ),
    "an objective": (
        "import optuna\n" + HELPER + EVALUATE + "def objective(trial):\n    " + LOADED
        + "    model = torch.nn.Linear(784, 10)\n"
        "    opt = torch.optim.SGD(model.parameters(), lr=trial.suggest_float('lr', 0, 1))\n"
        "    for epoch in range(3):\n"
        "        for x, y in train_loader:\n"
        "            torch.nn.functional.cross_entropy(model(x), y).backward()\n"
        "            opt.step()\n"
        "        acc = evaluate(model, test_loader)\n"
        "    return acc\n"
        "study = optuna.create_study()\nstudy.optimize(objective, n_trials=9)\n",
        ["    if final:\n", "objective(study.best_trial, final=True)"],
        [],
    ),
}  # fmt: skip
UNSAFE = {
    "a sampler": USUAL.replace("64, shuffle=True", "64, sampler=weighted"),
    "a loader that may be None": HELPER + LOADED + SETUP + LOOP + "print(not train_loader)\n",
    "a count that is written out": USUAL.replace("len(loader.dataset)", "10000"),
    "other test data in the loop": USUAL + "    print(test_set.targets[:9])\n",
    "a file that is named for test scores": USUAL + '    torch.save(test_acc, "test_acc.pt")\n',
}


@pytest.fixture(autouse=True)
def in_a_repository():
    Path(".git").mkdir()


def is_found(text):
    Path("script.py").write_text(text)
    return any("ADA20" in str(each) for each in found("script.py"))


@pytest.mark.parametrize("case", FIXED)
def test_a_validation_loader_steers(case):
    text, wanted, unwanted = FIXED[case]
    result = fixed(HEAD + text)
    assert [each for each in wanted if each not in result] == [], result
    assert [each for each in unwanted if each in result] == [], result


@pytest.mark.parametrize("case", UNSAFE)
def test_no_fix_is_offered(case):
    text = HEAD + UNSAFE[case]
    assert is_found(text)
    assert fixed(text) == text


def test_loaders_of_another_file_are_made_again_unless_they_have_a_sampler():
    text = HEAD + "from data import load\n" + LOADED + SETUP + LOOP
    Path("data.py").write_text(HEAD + HELPER)
    result = fixed(text)
    assert "train_loader.dataset, [0.8, 0.2]" in result
    assert "val_set.dataset.transform = test_loader.dataset.transform" in result

    Path("data.py").write_text(HEAD + HELPER.replace("64, shuffle=True", "64, sampler=some"))
    assert is_found(text)
    assert fixed(text) == text


def test_a_function_of_another_file_must_not_say_test():
    text = HEAD + "from scores import evaluate\n" + DATA + MODEL + TRAIN + LOOP
    Path("scores.py").write_text(EVALUATE)
    assert "evaluate(model, val_loader)" in fixed(text)

    Path("scores.py").write_text(EVALUATE.replace("    return", "    print('Test')\n    return"))
    assert is_found(text)
    assert fixed(text) == text


def test_a_notebook_keeps_its_cells():
    cells = [{"cell_type": "code", "source": each} for each in (HEAD, DATA, SETUP, LOOP)]
    result = json.loads(fixed(json.dumps({"nbformat": 4, "cells": cells}), "study.ipynb"))
    sources = ["".join(each["source"]) for each in result["cells"]]
    assert "val_loader = " in sources[1]
    assert sources[2] == SETUP
    assert sources[3].endswith('print("Test acc:", test_acc)\n')
