"""What a ledger keeps from one holdout to the next, and how it takes damage."""

import json
import math
import os
import pickle
from pathlib import Path

import numpy as np
import pytest

from flake8_adaptivity import BudgetExceeded, Holdout
from flake8_adaptivity.runtime import (
    DataSplit,
    Gaussian,
    GuessAndCheck,
    Ladder,
    LedgerError,
    Plain,
    Rounding,
    Thresholdout,
)

ROWS, TRAINING = np.random.default_rng(0).random((2, 2000))
QUESTIONS = [lambda row, cut=cut: row < cut for cut in (0.9, 0.5, 0.7, 0.2, 0.6, 0.1, 0.3, 0.8)]
MECHANISMS = {
    "Plain": lambda: Plain(8, rounds=8),
    "Rounding": lambda: Rounding(8),
    "DataSplit": lambda: DataSplit(queries=8),
    "Gaussian": lambda: Gaussian(8),
    "Ladder": lambda: Ladder(8),
    "Thresholdout": lambda: Thresholdout(TRAINING, 8, 8, sigma=0.005, threshold=0.01),
    "GuessAndCheck": lambda: GuessAndCheck(0.12, TRAINING**2, queries=8),
}


def opened(mechanism=None, rows=ROWS, ledger="looks", **options):
    return Holdout(rows, mechanism or Plain(5), ledger=ledger, vectorized=True, **options)


def file_with(looks):
    holdout = opened()
    for question in QUESTIONS[:looks]:
        holdout.query(question)
    (path,) = Path("looks").glob("*/*.jsonl")
    return path


@pytest.mark.parametrize("name", MECHANISMS)
def test_many_runs_get_the_answers_of_one(name):
    whole = opened(MECHANISMS[name](), ledger="one", seed=1)
    answers = [whole.query(each) for each in QUESTIONS]
    shuffle = np.random.default_rng(0).permutation
    apart = [opened(MECHANISMS[name](), shuffle(ROWS), seed=1).query(each) for each in QUESTIONS]
    last = opened(MECHANISMS[name]())
    assert apart == answers
    assert (last.remaining, last.width) == (whole.remaining, whole.width)
    with pytest.raises(BudgetExceeded):
        last.query(QUESTIONS[0])


@pytest.mark.parametrize("name", sorted(set(MECHANISMS) - {"DataSplit"}))
def test_a_new_ledger_changes_no_seeded_answer(name):
    kept, plain = (opened(MECHANISMS[name](), ledger=each, seed=1) for each in ("looks", None))
    assert kept.query_batch(QUESTIONS) == plain.query_batch(QUESTIONS)


def test_no_run_gets_a_slice_that_another_had():
    seen = []
    for seed in range(4):
        rows = np.random.default_rng(seed).permutation(ROWS)
        opened(DataSplit(queries=4), rows, seed=seed).query(lambda part: seen.extend(part) or part)
    assert sorted(seen) == sorted(ROWS)


def test_equal_rows_do_not_share_a_slice():
    holdout = opened(DataSplit(queries=2), np.arange(2000) % 2)
    assert holdout.query(lambda rows: rows) == pytest.approx(0.5, abs=holdout.width)


def test_unseeded_runs_share_the_noisy_threshold():
    def thresholdout():
        return opened(Thresholdout(TRAINING, 9, 9, sigma=0.001, threshold=0.5))

    for _ in range(3):
        thresholdout().query(QUESTIONS[0])
    lines = [json.loads(each) for each in next(Path().glob("looks/*/*.jsonl")).open()]
    assert len({each["state"]["threshold"] for each in lines if "look" in each}) == 1


def test_holdouts_that_are_open_together_share_the_budget():
    first = opened()
    second, third = opened(), pickle.loads(pickle.dumps(first))
    for each in (first, second, third, first, third):
        each.query(QUESTIONS[0])
    assert [each.remaining for each in (first, second, third)] == [{"queries": 0}] * 3


def test_other_rows_have_their_own_budget():
    file_with(5)
    assert opened(Gaussian(3), TRAINING).remaining == {"queries": 3}


def test_a_question_that_fails_stays_paid_for():
    with pytest.raises(ZeroDivisionError):
        opened().query_batch([QUESTIONS[0], lambda rows: 1 / 0, QUESTIONS[1]])
    assert opened().remaining == {"queries": 2}


def test_a_look_without_a_width_is_remembered():
    with pytest.warns(RuntimeWarning):
        opened(Plain(5, binary=True)).record(0.9, "roc_auc")
    assert opened(Plain(5, binary=True)).width == math.inf


@pytest.mark.parametrize("other", [Plain(6), Plain(5, rounds=5), Plain(5, beta=0.1), Gaussian(5)])
def test_another_mechanism_or_budget_is_refused(other):
    file_with(1)
    with pytest.raises(LedgerError, match=r"taken with Plain\(queries=5, beta=0.05\), and cannot"):
        opened(other)
    with pytest.raises(LedgerError, match="cannot go on with no mechanism"):
        Holdout(ROWS, ledger="looks")


def test_a_look_is_synced_before_its_answer_is_returned(monkeypatch):
    holdout, synced = opened(), []
    holdout.query(QUESTIONS[0])
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_size))
    holdout.query(QUESTIONS[1])
    assert synced == [next(Path().glob("looks/*/*.jsonl")).stat().st_size]


def test_no_answer_is_given_that_could_not_be_written(monkeypatch):
    def fail(file):
        raise OSError(28, "No space left on device")

    holdout = opened()
    holdout.query(QUESTIONS[0])
    with monkeypatch.context() as patched, pytest.raises(OSError, match="No space"):
        patched.setattr(os, "fsync", fail)
        holdout.query(QUESTIONS[0])
    holdout.query(QUESTIONS[0])
    assert holdout.remaining == opened().remaining == {"queries": 2}


@pytest.mark.parametrize("ending", [b"", b"\n", b"\0\0\0"])
def test_a_file_that_is_cut_anywhere_keeps_its_earlier_looks(ending):
    path = file_with(2)
    data = path.read_bytes()
    calls_end = [data.index(b"\n", at) for at in range(len(data)) if data.startswith(b'{"call', at)]
    for size in [*range(0, len(data), 23), len(data) - 2]:
        path.write_bytes(data[:size] + ending)
        whole = sum(end < size for end in calls_end)
        assert 5 - opened().remaining["queries"] in (whole, whole + (size in calls_end)), size
    opened().query(QUESTIONS[0])
    assert opened().remaining == {"queries": 2}


@pytest.mark.parametrize(
    "saved",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: b"\n" + data.replace(b"\n", b"  \n\n"),
        lambda data: data.rstrip(),
        lambda data: data + data,
    ],
)
def test_what_editors_and_merges_do_to_a_file_changes_nothing(saved):
    path, holdout = file_with(3), opened()
    path.with_name("copy.jsonl").write_bytes(path.read_bytes())
    path.write_bytes(saved(path.read_bytes()))
    assert holdout.remaining == opened().remaining == {"queries": 2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"version": 1', b'"version": 2', "has version 2.* upgrade"),
        (b'"version": 1', b'"version": "1"', ':1: .*"version" is not valid'),
        (b'{"version"', b"\xff\xfe", ":1: .*not JSON"),
        (b'{"call"', b'<<<<<<< HEAD\n{"call"', ":2: .*not JSON"),
        (b'"queries": 1}', b'"queries": -1}', ':2: .*"queries" is not valid'),
        (b'"answer": 0', b'"answer": NaN, "was": 0', ':3: .*"answer" is not valid'),
        (b'"metric"', b'"matric"', ':3: .*no "metric"'),
        (b'"holdout": "', b'"holdout": "0', "belongs in"),
    ],
)
def test_a_damaged_or_newer_file_is_named(old, new, message):
    path = file_with(2)
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    with pytest.raises(LedgerError, match=f"{path.name}.*{message}"):
        opened()
