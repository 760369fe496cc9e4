"""The test signal for a recording chain, and the results folder of a recording of it."""

from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import Field

from pitchgauge.arrays import Audio
from pitchgauge.errors import InputError
from pitchgauge.files.atomic import write_atomically
from pitchgauge.files.audio import float_wav_bytes, read_channels, signal_path, wav_bytes
from pitchgauge.files.tables import write_table
from pitchgauge.files.validation import Frozen, load_versioned_json, validated
from pitchgauge.measurements.room.analysis import RoomMeasurement, measure_room
from pitchgauge.measurements.room.page import CURVES, PAGE, RAW_CURVE, RESPONSE, SUMMARY, write_room_page
from pitchgauge.measurements.room.signal import INTERVAL_S, room_signal
from pitchgauge.results.destination import free_folder, in_the_way, require_writable
from pitchgauge.terminal import say

_RECIPE_VERSION = 1
_RESULTS = (PAGE, RESPONSE, CURVES, RAW_CURVE, SUMMARY)
_LONGEST_DECAY_S = INTERVAL_S - 0.2
_FULL_SCALE = 0.999
_LEAST_MARGIN_DB = 20  # of the linear part over the random one


class _RoomRecipe(Frozen):
    format_version: int = _RECIPE_VERSION
    rate: int = Field(ge=16000, le=96000)


_DEFAULT = _RoomRecipe(rate=48000)


def write_room_signal(path: str | Path, *, rate: int = _DEFAULT.rate) -> Path:
    """Write the 24-bit test WAV and, beside it, NAME.json (its recipe)."""
    wav = signal_path(path)
    recipe = validated(_RoomRecipe, {"rate": rate})
    require_writable(wav.parent)
    write_atomically(wav, wav_bytes(room_signal(recipe.rate).audio))
    write_atomically(wav.with_suffix(".json"), recipe.model_dump_json(indent=2) + "\n")
    return wav


def analyze_room(
    recording: str | Path,
    out: str | Path | None = None,
    *,
    signal: str | Path | None = None,
    channel: int | None = None,
    overwrite: bool = False,
) -> Path:
    """Write the impulse response, the curves and their page, and return its path. Channels count from 1."""
    path = Path(recording)
    recipe = _DEFAULT if signal is None else _read_recipe(Path(signal))
    channels = read_channels(path)
    if channel is not None and not 1 <= channel <= len(channels):
        raise InputError(f"{path} has no channel {channel}: it has {len(channels)}, counted from 1")
    if out is not None and path.resolve() in [Path(out, name).resolve() for name in _RESULTS]:
        raise InputError(f"the results would replace the recording {path}. Give another --out.")
    folder = free_folder(out, "room", partial(in_the_way, names=_RESULTS), overwrite=overwrite)
    try:
        measured = measure_room([channels[channel - 1]] if channel else channels, room_signal(recipe.rate))
    except InputError as error:
        raise InputError(f"cannot measure {path}: {error}") from None
    channel = channel or measured.alignment.channel + 1
    warnings = _warnings(measured, channels[channel - 1])
    for warning in warnings:
        say(f"warning: {warning}")
    summary = {
        "recording": path.name,
        "channel": channel,
        "recording_rate_hz": channels[0].rate,
        "signal_rate_hz": recipe.rate,
        "start_s": round(measured.alignment.start_s, 4),
        "clock_ppm": round(measured.alignment.clock_ppm, 3),
        "decay_s": None if measured.decay_s is None else round(measured.decay_s, 3),
        "inverted": measured.inverted,
    }
    raw = {"frequency_hz": measured.raw_frequency_hz, "linear_db": measured.raw_linear_db}
    write_atomically(folder / RESPONSE, float_wav_bytes(measured.trimmed_response))
    write_table(pd.DataFrame([summary]), folder / SUMMARY)
    write_table(pd.DataFrame(asdict(measured.curves)).round(3), folder / CURVES)
    write_table(pd.DataFrame(raw).round(3), folder / RAW_CURVE)
    return write_room_page(folder, measured, summary, warnings)


def _read_recipe(signal: Path) -> _RoomRecipe:
    if not signal.name or not signal.with_suffix(".json").is_file():
        raise InputError(
            f"there is no recipe {signal.stem}.json at {signal.parent}. `pitchgauge room signal` writes it "
            "beside the WAV, and the two files must stay together."
        )
    try:
        return load_versioned_json(signal.with_suffix(".json"), _RoomRecipe, _RECIPE_VERSION)
    except InputError as error:
        raise InputError(f"--signal takes what `pitchgauge room signal` wrote: {error}") from None


def _warnings(measured: RoomMeasurement, recording: Audio) -> list[str]:
    warnings = []
    start = max(0, round(measured.alignment.start_s * recording.rate))
    length = round(len(measured.alignment.samples) / measured.response.rate * recording.rate)
    if np.abs(recording.samples[start : start + length]).max() >= _FULL_SCALE:
        warnings.append("The recording reaches full scale, so the recorder may have clipped. Lower its gain.")
    if measured.decay_s is not None and measured.decay_s > _LONGEST_DECAY_S:
        warnings.append(
            f"The room rings for longer than the {INTERVAL_S:g} s response holds. Its late tail is lost, and "
            "shows in the non-linear curve."
        )
    if np.median(measured.curves.linear_db - measured.curves.random_db) < _LEAST_MARGIN_DB:
        warnings.append(
            f"The random part is within {_LEAST_MARGIN_DB} dB of the linear one, so the response is rough. "
            "Play louder, keep still, and turn off automatic gain and noise suppression."
        )
    return warnings
