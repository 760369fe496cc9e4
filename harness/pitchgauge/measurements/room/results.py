"""The results folder of a recording chain. docs/room.md describes its files."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path

import numpy as np
import pandas as pd

from pitchgauge.arrays import Audio, Floats
from pitchgauge.errors import InputError
from pitchgauge.files.audio import float_wav_bytes, read_audio
from pitchgauge.files.outputs import Output
from pitchgauge.files.tables import Row, read_table, write_table
from pitchgauge.files.validation import Frozen, load_versioned_json
from pitchgauge.measurements.room.analysis import Curves, RoomMeasurement, decibels
from pitchgauge.measurements.room.decay import envelope
from pitchgauge.results.destination import PAGE

COMMAND = "room"  # in the ledger
LOCK = "room.json"
RESPONSE = "impulse_response.wav"
CURVES = "curves.csv"
RAW_CURVE = "linear_raw.csv"
DECAY = "decay.csv"
SUMMARY = "summary.csv"
TABLES = (CURVES, RAW_CURVE, DECAY, SUMMARY)

_VERSION = 2  # version 1 had neither room.json nor decay.csv
_ENVELOPE_S = 0.005
_SUMMARY_NUMBERS = ("channel", "recording_rate_hz", "signal_rate_hz", "start_s", "clock_ppm", "decay_s")


class RoomLock(Frozen):
    format_version: int = _VERSION
    harness_version: str = ""
    recording_sha256: str | None = None
    reaches_full_scale: bool


@dataclass(frozen=True, eq=False)
class RoomResults:
    lock: RoomLock
    summary: Row
    response: Audio  # as far as it rises above the noise
    curves: Curves
    raw: pd.DataFrame  # frequency_hz, linear_db
    decay: pd.DataFrame  # time_s, response_db, noise_db


def write_results(output: Output, lock: RoomLock, summary: Row, measured: RoomMeasurement) -> None:
    raw = {"frequency_hz": measured.raw_frequency_hz, "linear_db": measured.raw_linear_db}
    output.write(LOCK, lock.model_dump_json(indent=1) + "\n")
    output.write(RESPONSE, float_wav_bytes(measured.trimmed_response))
    write_table(pd.DataFrame([summary]), output, SUMMARY)
    write_table(pd.DataFrame(asdict(measured.curves)).round(3), output, CURVES)
    write_table(pd.DataFrame(raw).round(3), output, RAW_CURVE)
    write_table(_decay(measured.response, measured.error), output, DECAY)


def _decay(response: Audio, error: Floats | None) -> pd.DataFrame:
    """Every millisecond from the strongest arrival, in dB below the response's top."""
    samples, every = response.samples, slice(None, None, response.rate // 1000)

    def level_db(samples: Floats) -> Floats:
        return decibels(envelope(samples, response.rate, smoothing_s=_ENVELOPE_S))[every]

    response_db = level_db(samples)
    return pd.DataFrame(
        {
            "time_s": ((np.arange(len(samples)) - np.abs(samples).argmax())[every] / response.rate).round(6),
            "response_db": (response_db - response_db.max()).round(2),
            "noise_db": np.nan if error is None else (level_db(error) - response_db.max()).round(2),
        }
    )


def read_lock(folder: Path) -> RoomLock:
    if (folder / LOCK).is_file():
        return load_versioned_json(folder / LOCK, RoomLock, _VERSION)
    page = (folder / PAGE).read_text("utf-8", errors="replace") if (folder / PAGE).is_file() else ""
    return RoomLock(format_version=1, reaches_full_scale="The recording reaches full scale" in page)


def read_summary(folder: Path) -> Row:
    table = read_table(folder / SUMMARY, text=["recording", "inverted"], numbers=_SUMMARY_NUMBERS)
    if len(table) != 1 or table[list(_SUMMARY_NUMBERS[:-1])].isna().any(axis=None):
        raise InputError(f"{folder / SUMMARY} is damaged: it must have one whole row")
    row = {str(name): value for name, value in table.iloc[0].items()}
    return row | {
        **{name: int(row[name]) for name in _SUMMARY_NUMBERS[:3]},
        "decay_s": None if np.isnan(row["decay_s"]) else row["decay_s"],
        "inverted": row["inverted"].lower() == "true",
    }


def read_results(folder: Path) -> RoomResults:
    def numbers(name: str, columns: list[str]) -> pd.DataFrame:
        if (table := read_table(folder / name, text=[], numbers=columns)).empty:
            raise InputError(f"{folder / name} is damaged: it has no rows")
        return table

    lock, response = read_lock(folder), read_audio(folder / RESPONSE)
    columns = [field.name for field in fields(Curves)]
    curves = numbers(CURVES, columns)
    return RoomResults(
        lock,
        read_summary(folder),
        response,
        Curves(*(curves[column].to_numpy() for column in columns)),
        numbers(RAW_CURVE, ["frequency_hz", "linear_db"]),
        _decay(response, None)
        if lock.format_version == 1
        else numbers(DECAY, ["time_s", "response_db", "noise_db"]),
    )
