"""CSV tables in which text stays text, also in a spreadsheet."""

import re
import zlib
from collections.abc import Collection
from gzip import BadGzipFile
from pathlib import Path
from typing import Any

import pandas as pd

from pitchgauge.errors import InputError
from pitchgauge.files.outputs import Output

Row = dict[str, Any]

# A spreadsheet runs a cell that starts with one of these. An apostrophe is escaped too, so that reading
# undoes exactly what writing did.
_RISKY = re.compile(r"\s*[=+\-@']|[\t\r]")


def write_table(table: pd.DataFrame, output: Output, name: str) -> None:
    safe = table.copy()
    for column in table.select_dtypes(exclude=["number", "bool"]):
        safe[column] = table[column].astype(object).map(_escape)
    with output.writing(name) as partial:
        safe.to_csv(partial, index=False, lineterminator="\n")


def read_table(path: Path, *, text: Collection[str], numbers: Collection[str] = ()) -> pd.DataFrame:
    """Read what `write_table` wrote. Columns not named as text are numbers; all that are named must exist."""
    try:
        header = pd.read_csv(path, nrows=0).columns
        missing = [column for column in (*text, *numbers) if column not in header]
        if missing:
            raise ValueError(f"it has no column {missing[0]}")
        table = pd.read_csv(
            path,
            dtype={column: str if column in text else float for column in header},
            keep_default_na=False,  # an extractor may well be called "NA"
            na_values={column: [""] for column in header if column not in text},
        )
    except (ValueError, EOFError, BadGzipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    for column in text:
        table[column] = table[column].str.removeprefix("'")
    return table


def _escape(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _RISKY.match(cell) else cell
