"""The test signal for a recording chain, and the results folder of a recording of it."""

from functools import partial
from pathlib import Path

import numpy as np
from pydantic import Field

from pitchgauge.arrays import Audio
from pitchgauge.errors import InputError
from pitchgauge.files.audio import read_channels, signal_path, wav_bytes
from pitchgauge.files.ledger import file_digest
from pitchgauge.files.outputs import Output
from pitchgauge.files.validation import Frozen, load_versioned_json, validated
from pitchgauge.measurements.room import results
from pitchgauge.measurements.room.analysis import RoomMeasurement, measure_room
from pitchgauge.measurements.room.page import PAGE_FILES, draw_page, warnings_of
from pitchgauge.measurements.room.signal import room_signal
from pitchgauge.results.destination import claim_results
from pitchgauge.terminal import say
from pitchgauge.version import __version__

_RECIPE_VERSION = 1
_LARGEST_SIGNAL_BYTES = 6_000_000  # 18 s at 96 kHz
_FULL_SCALE = 0.999


class _RoomRecipe(Frozen):
    format_version: int = _RECIPE_VERSION
    rate: int = Field(ge=16000, le=96000)


class TakeRecipe(_RoomRecipe):
    """What `room live` played. As the recipe of a plain signal, it has only the rate."""

    gain: float = Field(default=1, gt=0, allow_inf_nan=False)  # of what was played over the signal's file
    level_db: float | None = None
    input: str = ""
    output: str = ""
    dropped_samples: int = 0


_DEFAULT = TakeRecipe(rate=48000)


def write_room_signal(path: str | Path, *, rate: int = _DEFAULT.rate, overwrite: bool = False) -> Path:
    """Write the 24-bit test WAV and, beside it, NAME.json (its recipe)."""
    wav = signal_path(path)
    recipe = validated(_RoomRecipe, {"rate": rate})
    recipe_name = wav.with_suffix(".json").name
    output = Output(wav.parent, [wav.name, recipe_name], overwrite=overwrite, recognise=_is_room_signal)
    output.write(wav.name, wav_bytes(room_signal(recipe.rate).audio))
    output.write(recipe_name, recipe.model_dump_json(indent=2) + "\n")
    return wav


def _is_room_signal(path: Path) -> bool:
    """A recipe, or the signal itself, sample for sample. A recording of the signal is neither."""
    if path.suffix == ".json":
        return _read_recipe(path).level_db is None
    if path.stat().st_size > _LARGEST_SIGNAL_BYTES:
        return False
    audio, *more = read_channels(path)
    due = room_signal(validated(_RoomRecipe, {"rate": audio.rate}).rate).audio.samples
    return (
        not more and audio.samples.shape == due.shape and np.allclose(audio.samples, due, rtol=0, atol=2**-22)
    )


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
    digest = file_digest(path)
    output = claim_results(
        out, "room", [results.LOCK, results.RESPONSE, *results.TABLES, *PAGE_FILES], command=results.COMMAND,
        loss=partial(_loss, recording=path, digest=digest, channel=channel), overwrite=overwrite,
        inputs=[path],
    )  # fmt: skip
    if recipe.dropped_samples:
        raise InputError(f"cannot measure {path}: samples were dropped while it was recorded. Record again.")
    played = room_signal(recipe.rate).scaled(recipe.gain)
    try:
        measured = measure_room([channels[channel - 1]] if channel else channels, played)
    except InputError as error:
        raise InputError(f"cannot measure {path}: {error}") from None
    channel = channel or measured.alignment.channel + 1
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
    lock = results.RoomLock(
        harness_version=__version__,
        recording_sha256=digest,
        reaches_full_scale=_reaches_full_scale(measured, channels[channel - 1]),
    )
    with output:
        results.write_results(output, lock, summary, measured)
        stored = results.read_results(output.path)
        for warning in warnings_of(stored):
            say(f"warning: {warning}")
        return draw_page(output, stored)


def _loss(folder: Path, recording: Path, digest: str, channel: int | None) -> str | None:
    if not (folder / results.SUMMARY).is_file() or not (folder / results.SUMMARY).stat().st_size:
        return None
    lock, summary = results.read_lock(folder), results.read_summary(folder)
    # Format 1 kept only the recording's name.
    same = (
        lock.recording_sha256 == digest if lock.recording_sha256 else summary["recording"] == recording.name
    )
    if same and channel in (None, summary["channel"]):
        return None
    return (
        f"the results of another recording or channel ({summary['recording']}, channel {summary['channel']})"
    )


def _read_recipe(signal: Path) -> TakeRecipe:
    if not signal.name or not signal.with_suffix(".json").is_file():
        raise InputError(
            f"there is no recipe {signal.stem}.json at {signal.parent}. `pitchgauge room signal` writes it "
            "beside the WAV, and the two files must stay together."
        )
    try:
        return load_versioned_json(signal.with_suffix(".json"), TakeRecipe, _RECIPE_VERSION)
    except InputError as error:
        raise InputError(f"--signal takes what `pitchgauge room signal` wrote: {error}") from None


def _reaches_full_scale(measured: RoomMeasurement, recording: Audio) -> bool:
    start = max(0, round(measured.alignment.start_s * recording.rate))
    length = round(len(measured.alignment.samples) / measured.response.rate * recording.rate)
    return bool(np.abs(recording.samples[start : start + length]).max() >= _FULL_SCALE)
