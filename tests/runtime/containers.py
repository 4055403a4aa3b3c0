"""One table of numbers, in each container that the runtime takes."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import scipy.sparse


def named(rows):
    return {f"x{at}": column for at, column in enumerate(rows.T)}


CONTAINERS = {
    "array": lambda rows: rows,
    "by column": np.asfortranarray,
    "lists": lambda rows: rows.tolist(),
    "csr": scipy.sparse.csr_matrix,
    "coo": scipy.sparse.coo_array,
    "pandas": lambda rows: pd.DataFrame(named(rows), index=np.arange(len(rows))[::-1]),
    "polars": lambda rows: pl.DataFrame(named(rows)),
    "arrow": lambda rows: pa.table(named(rows)),
    "arrow batch": lambda rows: pa.record_batch(named(rows)),
}
COLUMNS = {
    "array": lambda labels: labels,
    "one column": lambda labels: labels[:, None],
    "list": lambda labels: labels.tolist(),
    "pandas": lambda labels: pd.Series(labels, index=np.arange(len(labels))[::-1]),
    "categorical": lambda labels: pd.Series(labels, dtype="category"),
    "nullable": lambda labels: pd.Series(labels).convert_dtypes(),
    "frame": lambda labels: pd.DataFrame({"y": labels}),
    "polars": pl.Series,
    "arrow": lambda labels: pa.chunked_array([labels[:5], labels[5:]]),
    "dictionary": lambda labels: pa.array(labels).dictionary_encode(),
}
