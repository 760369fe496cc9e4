"""Tracks in binary files: NumPy's arrays, EMU's SSFF, and the bare log f0 of HTS."""

import io
import re

import numpy as np

from pitchgauge.errors import InputError
from pitchgauge.tracks.array_table import ArrayTable
from pitchgauge.tracks.source import Source
from pitchgauge.tracks.table import Table

NUMPY_MAGIC = b"\x93NUMPY"
SSFF_MAGIC = b"SSFF -- (c) SHLRC"
_SSFF_END = re.compile(rb"\n-{10,}\r?\n")
_SSFF_KINDS = {"DOUBLE": "f8", "FLOAT": "f4", "LONG": "i4", "SHORT": "i2", "BYTE": "u1", "CHAR": "i1"}
_MOST_COLUMNS = 1000


def parse_numpy(name: str, data: bytes) -> Table:
    """One value a frame, or a row or a column for each quantity, or named fields."""
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
        if array.dtype.names:
            names, values = list(array.dtype.names), [array[field].squeeze() for field in array.dtype.names]
        else:
            rows = np.atleast_2d(array.squeeze())
            values = list(rows.T if rows.shape[0] > rows.shape[1] else rows)
            names = [""] * len(values)
        if not 0 < len(values) <= _MOST_COLUMNS or any(
            each.ndim != 1 or each.dtype.kind not in "fiub" for each in values
        ):
            raise ValueError
    except (ValueError, EOFError, MemoryError, SyntaxError):
        raise InputError(
            f"{name} is a NumPy file that is damaged, or holds no table of numbers. Save an array of f0 "
            "values, or of times and f0 values"
        ) from None
    return ArrayTable.of(Source(name, []), names, [each.astype(np.float64) for each in values])


def parse_ssff(name: str, data: bytes) -> Table:
    """A text header names the columns and gives the frame rate; binary records follow."""
    try:
        header, body = _SSFF_END.split(data, maxsplit=1)
        fields = [line.split() for line in header.decode("latin-1").splitlines() if line.strip()]
        stated = {field[0]: field[-1] for field in fields}
        order = "<" if stated["Machine"] == "IBM-PC" else ">"
        columns = [field[1:4] for field in fields if field[0] == "Column"]
        records = np.frombuffer(
            body, [(label, order + _SSFF_KINDS[kind], (int(count),)) for label, kind, count in columns]
        )
        time_s = float(stated["Start_Time"]) + np.arange(len(records)) / float(stated["Record_Freq"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{name} is an SSFF file (of EMU or wrassp) that is damaged or cut short") from None
    single = [label for label, _, count in columns if int(count) == 1]
    values = [records[label][:, 0].astype(np.float64) for label in single]
    return ArrayTable.of(Source(name, []), ["time_s", *single], [time_s, *values])


def parse_log_f0(name: str, data: bytes) -> Table:
    """Little-endian float32, with a large negative number for unvoiced frames."""
    values = np.frombuffer(data, "<f4", len(data) // 4).astype(np.float64)
    if len(data) % 4 or not np.all((values <= 0) | ((values > 2) & (values < 10))):
        raise InputError(
            f"{name} is binary, but does not hold log f0 as HTS writes it (little-endian float32)"
        )
    return ArrayTable.of(Source(name, []), ["f0 ln"], [values])
