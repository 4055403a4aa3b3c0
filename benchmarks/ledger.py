"""Time `score` with and without a ledger, and the hash of a holdout beside SHA-256.

Each figure is a median, and both sides of it are timed in turn.
"""

import argparse
import hashlib
import multiprocessing
import os
import resource
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from sklearn.linear_model import LogisticRegression

from flake8_adaptivity import Holdout
from flake8_adaptivity.ledger import writing
from flake8_adaptivity.runtime import Plain, content
from flake8_adaptivity.runtime.inputs import as_table

LOOKS = 10_000
ROWS = 1_000_000
RANDOM = np.random.default_rng(0)


def medians(repeats: int, *sides: Callable[[], object]) -> list[float]:
    """In milliseconds."""
    times: list[list[float]] = [[] for _ in sides]
    for _ in range(repeats):
        for side, taken in zip(sides, times, strict=True):
            start = time.perf_counter()
            side()
            taken.append(1000 * (time.perf_counter() - start))
    return [statistics.median(each) for each in times]


def score_row(folder: Path, files: int) -> str:
    rows, labels = RANDOM.random((2000, 20)), RANDOM.integers(0, 2, 2000)
    model = LogisticRegression().fit(rows, labels)

    def opened(ledger: Path | None) -> Holdout:
        return Holdout(rows, Plain(2 * LOOKS), labels=labels, ledger=ledger)

    earlier = opened(folder)
    for look in range(LOOKS):
        if look % (LOOKS // files) == 0:
            writing._open_files.clear()  # As a new process would, it begins a file.
        earlier.record(0.5)
    (opening,) = medians(3, lambda: opened(folder))
    plain, kept = opened(None), opened(folder)
    without, with_ledger = medians(200, lambda: plain.score(model), lambda: kept.score(model))
    cells = f"{without:.2f}", f"{with_ledger:.2f}", f"{with_ledger - without:.2f}", f"{opening:.0f}"
    return f"| {files:,} | {' | '.join(cells)} |"


def tables() -> Iterator[tuple[str, Any, list[Any]]]:
    """A name, the rows, and the buffers that hold them."""
    numbers = RANDOM.random((ROWS, 20))
    yield "20 columns of float64", numbers, [numbers]
    frame = pd.DataFrame(numbers)
    yield "the same in pandas", frame, [numbers]
    for name, rows in {
        "20 columns of float32": numbers.astype(np.float32),
        "1 column of float64": numbers[:, 0].copy(),
        "100 columns of uint8": RANDOM.integers(0, 256, (ROWS, 100), np.uint8),
    }.items():
        yield name, rows, [rows]
    sparse = scipy.sparse.random_array((ROWS, 10_000), density=0.001, format="csr", rng=RANDOM)
    yield "sparse, 10 values a row", sparse, [sparse.data, sparse.indices, sparse.indptr]
    texts = [f"{at:0100}" for at in range(ROWS)]
    yield "distinct texts of 100 letters", texts, ["".join(texts).encode()]


def hash_row(name: str, rows: Any, buffers: list[Any]) -> str:
    labels = RANDOM.integers(0, 2, ROWS)
    ours, peer = medians(
        5,
        lambda: content.key_of(content.row_hashes(as_table(rows, "rows", labels))),
        lambda: [hashlib.sha256(each).digest() for each in (*buffers, labels)],
    )
    return f"| {name} | {ours:.0f} | {peer:.0f} | {ours / peer:.2f} |"


def memory_of_a_query() -> None:
    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    frame = pd.DataFrame(RANDOM.random((10 * ROWS, 4)), columns=list("abcd"), copy=False)
    before = peak()
    Holdout(frame).query(lambda row: row.a)
    size = frame.memory_usage().sum() / 2**20
    print(f"A query by row adds {peak() - before:.0f} MB to a frame of {size:.0f} MB.\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", default=os.curdir, help="on the disk to measure (default: .)")
    folder = parser.parse_args().folder
    # A peak never falls, so it is taken in a process of its own.
    measuring = multiprocessing.Process(target=memory_of_a_query)
    measuring.start()
    measuring.join()
    print(f"| Files with {LOOKS:,} looks | Without, ms | With, ms | More, ms | Opening, ms |")
    print("|---|---|---|---|---|")
    for files in (1, 100, LOOKS):
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            print(score_row(Path(scratch), files), flush=True)
    print(
        "\n| A million rows and their labels | Key, ms | SHA-256, ms | Ratio |\n|---|---|---|---|"
    )
    for table in tables():
        print(hash_row(*table), flush=True)


if __name__ == "__main__":
    main()
