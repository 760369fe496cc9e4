"""Writes and reads the tables of a results folder. docs/results.md describes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from pitchgauge.errors import InputError
from pitchgauge.files.outputs import OutputFolder
from pitchgauge.files.tables import read_table, write_table
from pitchgauge.measurements.compare.results.lock import LOCK, Lock, read_lock
from pitchgauge.measurements.compare.results.record import COLUMNS, CURVE_HZ, CURVES, Record
from pitchgauge.measurements.compare.results.summary import Curves, summarise, summarise_by_voice
from pitchgauge.results.inputs import copy_inputs

COMMAND = "compare"  # in the ledger
_MEASUREMENTS = ("results.csv", "curves.csv")
_BOUNDS = ("bounds.csv", "bound_curves.csv")
_TRACES = "traces.csv"
_SUMMARY = "summary.csv"
_BY_CONDITION = "conditions.csv"
_BY_VOICE = "by_voice.csv"
TABLES = (_SUMMARY, _BY_VOICE, _BY_CONDITION, *_MEASUREMENTS, *_BOUNDS, _TRACES)
_MAY_BE_GZIPPED = (_MEASUREMENTS[1], _BOUNDS[1], _TRACES)

_TEXT = ("extractor", "status", "message", "method", "vowel", "noise", "reverb", "band", "phases")
_WHOLE = ("seed", "draw", "sample_rate", "signal")
_CURVE_COLUMNS = [f"{frequency_hz:.4f}" for frequency_hz in CURVE_HZ]
_TRACE_COLUMNS = ["extractor", "signal", "trace", "time_s", "value"]

Records = Mapping[tuple[str, int], Record]  # by extractor and signal number, in the order of the rows


@dataclass(frozen=True, eq=False)
class Results:
    lock: Lock
    measurements: pd.DataFrame  # COLUMNS and `signal`
    curves: Curves  # of the rows that are ok
    # Laid out likewise. The true f0 measures alike at every pitch, so its rows are at the featured one only.
    bounds: pd.DataFrame
    bound_curves: Curves
    # For each extractor at the featured pitch, in the first draw and condition. `trace` is "track" or
    # "true_f0" (Hz), or "pulse" or "response" (relative to the pulse's peak).
    traces: pd.DataFrame

    @cached_property
    def by_condition(self) -> pd.DataFrame:
        return summarise(self.measurements, self.curves, self.lock.suite)

    @cached_property
    def by_voice(self) -> pd.DataFrame:
        return summarise_by_voice(self.measurements, self.curves, self.lock.suite)

    @cached_property
    def bounds_by_condition(self) -> pd.DataFrame:
        return summarise(self.bounds, self.bound_curves, self.lock.suite)

    @property
    def summary(self) -> pd.DataFrame:
        """A row an extractor, under the suite's first condition."""
        return self.by_condition[self.by_condition["condition"] == 0].drop(columns="condition")


def table_path(folder: Path, name: str) -> Path:
    """Where a table is: whoever shares a folder may have compressed the large ones."""
    plain, gzipped = folder / name, folder / f"{name}.gz"
    return gzipped if name in _MAY_BE_GZIPPED and gzipped.exists() and not plain.exists() else plain


def write_results(
    output: OutputFolder, lock: Lock, records: Records, bounds: Records, files: Mapping[str, Path]
) -> Results:
    """The lock goes first and results.csv last, so a folder that was cut short never passes for whole."""
    copy_inputs(output, files)
    for name in (_MEASUREMENTS[0], *(f"{name}.gz" for name in _MAY_BE_GZIPPED)):
        output.remove(name)
    output.write(LOCK, lock.model_dump_json(indent=1) + "\n")
    results = tabulate(lock, records, bounds)
    write_table(results.summary, output, _SUMMARY)
    write_table(results.by_voice, output, _BY_VOICE)
    write_table(results.by_condition.drop(columns="condition"), output, _BY_CONDITION)
    write_table(results.traces, output, _TRACES)
    for (rows_name, curves_name), these, table in (
        (_BOUNDS, bounds, results.bounds),
        (_MEASUREMENTS, records, results.measurements),
    ):
        write_table(_curve_table(these), output, curves_name)
        write_table(table, output, rows_name)
    return results


def tabulate(lock: Lock, records: Records, bounds: Records) -> Results:
    traces = [
        (*key, name, *point)
        for key, record in records.items()
        for name, trace in (record.traces or {}).items()
        for point in trace.T.tolist()
    ]
    return Results(lock, *_rows(records), *_rows(bounds), pd.DataFrame(traces, columns=_TRACE_COLUMNS))


def _rows(records: Records) -> tuple[pd.DataFrame, Curves]:
    rows = [record.row | {"signal": signal} for (_, signal), record in records.items()]
    curves = {key: record.curves for key, record in records.items() if record.curves is not None}
    return _typed(pd.DataFrame(rows, columns=[*COLUMNS, "signal"])), curves


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({name: str if name in _TEXT else int if name in _WHOLE else float for name in table})


def _curve_table(records: Records) -> pd.DataFrame:
    measured = {key: record for key, record in records.items() if record.curves is not None}
    keys = [(*key, record.row["f0_hz"], curve) for key, record in measured.items() for curve in CURVES]
    values = np.array([record.curves for record in measured.values()]).reshape(-1, len(CURVE_HZ))
    labels = pd.DataFrame(keys, columns=["extractor", "signal", "f0_hz", "curve"])
    return pd.concat([labels, pd.DataFrame(values, columns=_CURVE_COLUMNS, copy=False)], axis=1)


def read_results(folder: Path) -> Results:
    lock = read_lock(folder)
    if not (folder / _MEASUREMENTS[0]).is_file():
        raise InputError(
            f"{folder} has no {_MEASUREMENTS[0]}. If its run was cut short, run that command again."
        )
    measurements, curves = _read_rows(folder, *_MEASUREMENTS)
    expected = {(each.name, signal) for each in lock.extractors for signal in range(lock.suite.signal_count)}
    if set(zip(measurements["extractor"], measurements["signal"], strict=True)) != expected:
        raise InputError(
            f"{folder / _MEASUREMENTS[0]} is damaged: its rows are not those that {LOCK} describes"
        )
    traces = read_table(
        table_path(folder, _TRACES), text=["extractor", "trace"], numbers=["signal", "time_s", "value"]
    )
    return Results(lock, measurements, curves, *_read_rows(folder, *_BOUNDS), traces.astype({"signal": int}))


def _read_rows(folder: Path, rows_name: str, curves_name: str) -> tuple[pd.DataFrame, Curves]:
    rows = read_table(folder / rows_name, text=_TEXT, numbers=[*set(COLUMNS) - set(_TEXT), "signal"])
    table = read_table(
        table_path(folder, curves_name), text=["extractor", "curve"], numbers=["signal", *_CURVE_COLUMNS]
    )
    try:
        rows = _typed(rows)
        table = table.sort_values(["extractor", "signal", "curve"], key=_curves_in_order)
        values = table[_CURVE_COLUMNS].to_numpy().reshape(-1, len(CURVES), len(CURVE_HZ))
        first = table.iloc[:: len(CURVES)]
        curves = dict(
            zip(zip(first["extractor"], map(int, first["signal"]), strict=True), values, strict=True)
        )
        ok = rows[rows["status"] == "ok"]
        if set(zip(ok["extractor"], ok["signal"], strict=True)) != set(curves) or np.isnan(values).any():
            raise ValueError("they do not hold the same measurements")
    except ValueError as error:
        raise InputError(f"{folder / rows_name} or {curves_name} is damaged: {error}") from None
    return rows, curves


def _curves_in_order(column: "pd.Series[str]") -> "pd.Series[str] | pd.Series[int]":
    return column.map(CURVES.index) if column.name == "curve" else column
