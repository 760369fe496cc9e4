"""Test signals for use outside the harness, and the analysis of a track that was made from one."""

import hashlib
from pathlib import Path

import numpy as np

from pitchgauge.capricep.modulation import RATE, draw_modulation
from pitchgauge.errors import InputError
from pitchgauge.files.atomic import write_atomically
from pitchgauge.files.audio import signal_path, wav_bytes
from pitchgauge.files.tables import Row
from pitchgauge.files.validation import Frozen, load_versioned_json, validated
from pitchgauge.measurements.compare.results.record import measured_record
from pitchgauge.signal.vowel import synthesize
from pitchgauge.suite.materials import Materials, load_materials
from pitchgauge.suite.recipe import Method, Recipe
from pitchgauge.tracks.contract import format_contract_csv
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.reader import read_track
from pitchgauge.tracks.track import Track

_RECIPE_VERSION = 1
_TRUTH_STEP = 8  # samples: 5.5 kHz


class _RecipeFile(Frozen):
    format_version: int = _RECIPE_VERSION
    recipe: Recipe
    wav_sha256: str


def write_signal(path: str | Path, *, f0_hz: float, method: Method = "default", seed: int = 0) -> Path:
    """Write a 24-bit test WAV and, beside it, NAME.json (its recipe) and NAME.truth.csv (its true f0)."""
    wav = signal_path(path)
    recipe = validated(Recipe, {"f0_hz": f0_hz, "method": method, "seed": seed})
    write_wav_and_recipe(wav, recipe, load_materials())
    true_hz = draw_modulation(method, seed, recipe.draw).f0_hz(f0_hz, recipe.condition.depth_cents)
    samples = np.arange(0, len(true_hz), _TRUTH_STEP)
    truth = Track((samples / RATE).round(10), true_hz[samples].round(9))
    write_atomically(wav.with_suffix(".truth.csv"), format_contract_csv(truth))
    return wav


def write_wav_and_recipe(wav: Path, recipe: Recipe, materials: Materials) -> None:
    content = wav_bytes(synthesize(recipe, materials))
    write_atomically(wav, content)
    file = _RecipeFile(recipe=recipe, wav_sha256=hashlib.sha256(content).hexdigest())
    write_atomically(wav.with_suffix(".json"), file.model_dump_json(indent=2) + "\n")


def analyze(signal: str | Path, track: str | Path, options: TrackOptions | None = None) -> Row:
    """The result columns for a track of a WAV that `write_signal` or `export` wrote. Empty ones are None."""
    wav, track = Path(signal), Path(track)
    if not wav.name or not wav.with_suffix(".json").is_file():
        raise InputError(
            f"{wav} has no recipe ({wav.stem}.json) beside it. Only a signal that `pitchgauge signal` or "
            "`pitchgauge export` wrote can be analysed, and the two files must stay together."
        )
    recipe = load_versioned_json(wav.with_suffix(".json"), _RecipeFile, _RECIPE_VERSION).recipe
    frames = read_track(track, options)
    try:
        return measured_record(track.stem, recipe, frames, made_elsewhere=True).row
    except InputError as error:
        raise InputError(f"{track} does not belong to {wav}: {error}") from None
