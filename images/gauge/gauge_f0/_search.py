"""The coarse stage: how likely each frame is to be voiced, and its pitch to within a few per cent."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from gauge_f0._audio import TINY, Floats, Singles
from gauge_f0._features import (
    BINS_PER_OCTAVE,
    HOP,
    LEVEL_REACH,
    PITCHES_HZ,
    STEP_S,
    Spectra,
    by_pitch,
    spectra,
)
from gauge_f0._filters import bell, filtered
from gauge_f0._network import REACH, judge, trained

_RANGE_SLACK = 1.06  # vibrato on a note at the floor or ceiling stays in range
_CANDIDATES = 5
_COST_PER_OCTAVE_JUMPED = 12.0
_LEAST_SHARE = 1e-6
_WEIGHT_OF_DOUBT = 2  # how far an unsure pitch counts against voicing
_SILENCE_RAMP_DB = 6  # above `silence_db`, where the level starts to count against voicing
_SILENCE_DB_PER_LOG_ODDS = 1.5
_SUREST_LOG_ODDS = 6  # so that the level can overrule the clearest tone
# The network learnt when a pulse starts to open; references mark its closure, as the microphone gets it.
_VOICING_LAG_S = 0.004

_GLIDE = np.convolve(bell(2), [0.5, 0, -0.5])
_HELD_CENTS_PER_FRAME = 10
_HELD_IN_SPEECH_AND_SONG = (0.5, 0.7)  # shares of the voiced frames
_PHRASE = bell(1 / STEP_S)
_NOTE_REACH_S = 0.5
_RISE_DB = 17


class CoarseTrack(NamedTuple):
    """A frame every STEP_S from 0 s. Unvoiced frames have a pitch too, which means little."""

    f0_hz: Floats
    confidence: Floats


def search(
    audio: Singles, *, floor_hz: float, ceiling_hz: float, silence_db: float, block_s: float
) -> CoarseTrack:
    count = len(audio) // HOP + 1
    block = max(1, round(block_s / STEP_S))
    octaves, shares = np.empty((2, count, _CANDIDATES))
    odds, power = np.empty((2, count))
    for start in range(0, count, block):
        rows = slice(start, min(start + block, count))
        log_share, odds[rows], power[rows] = _judged(audio, rows)
        octaves[rows], shares[rows] = _peaks(np.exp(log_share), floor_hz, ceiling_hz)

    level_db = 10 * np.log10(power / power.max())
    odds = np.minimum(odds, _SUREST_LOG_ODDS)
    voicing = _voicing(odds, level_db - silence_db)
    merit = np.log(shares + _LEAST_SHARE) * voicing[:, np.newaxis]
    chosen = np.arange(count), _best_path(octaves, merit, np.minimum(voicing[1:], voicing[:-1]))
    sureness = np.minimum(shares[chosen], 1) ** _WEIGHT_OF_DOUBT
    rise_db = _rise_near_notes_db(octaves[chosen], voicing * sureness, level_db)
    confidence = _voicing(odds, level_db - silence_db - rise_db) * sureness
    lagged = np.interp(chosen[0] - _VOICING_LAG_S / STEP_S, chosen[0], confidence)
    return CoarseTrack(np.exp2(octaves[chosen]), lagged)


def _voicing(odds: Floats, above_silence_db: Floats) -> Floats:
    against = np.logaddexp(0, (_SILENCE_RAMP_DB - above_silence_db) / _SILENCE_DB_PER_LOG_ODDS)
    return (1 + np.tanh((odds - against) / 2)) / 2


def _rise_near_notes_db(octaves: Floats, confidence: Floats, level_db: Floats) -> Floats:
    """How far the threshold of silence rises where the pitch is mostly held, as in song.

    The faint sound between loud notes is their echo or a consonant's murmur, and no part of the melody.
    """
    held = np.abs(filtered(octaves, _GLIDE)) < _HELD_CENTS_PER_FRAME / 1200
    share = filtered(confidence * held, _PHRASE) / (filtered(confidence, _PHRASE) + _LEAST_SHARE)
    nearby_db = maximum_filter1d(level_db, 2 * round(_NOTE_REACH_S / STEP_S) + 1)
    return np.maximum(nearby_db + np.interp(share, _HELD_IN_SPEECH_AND_SONG, (0, _RISE_DB)), 0)


def _judged(audio: Singles, rows: slice) -> tuple[Singles, Singles, Singles]:
    """The network's two answers and the power, with enough frames around that the cut does not show."""
    seen, power = spectra(audio, rows.start - REACH - LEVEL_REACH, rows.stop + REACH + LEVEL_REACH)
    levelled = slice(LEVEL_REACH, -LEVEL_REACH)
    seen = Spectra(*(each[levelled] for each in seen))
    log_share, odds = judge(trained("search"), by_pitch(seen), seen.bands.T)
    return log_share[REACH:-REACH], odds[REACH:-REACH], power[levelled][REACH:-REACH]


def _peaks(share: Singles, floor_hz: float, ceiling_hz: float) -> tuple[Floats, Floats]:
    """Log2 of each frame's likeliest pitches in range, and their probabilities. A missing one has none."""
    before, at, after = share[:, :-2], share[:, 1:-1], share[:, 2:]
    mass = before + at + after
    octaves = np.log2(PITCHES_HZ[1:-1]) + (after - before) / (mass + TINY) / BINS_PER_OCTAVE
    inside = np.clip(octaves, np.log2(floor_hz / _RANGE_SLACK), np.log2(ceiling_hz * _RANGE_SLACK))
    mass = mass * ((at > before) & (at >= after) & (inside == octaves))
    best = np.argsort(-mass, axis=1)[:, :_CANDIDATES]
    return np.take_along_axis(inside, best, axis=1), np.take_along_axis(mass, best, axis=1)


def _best_path(octaves: Floats, merit: Floats, linked: Floats) -> NDArray[np.uint8]:
    """Viterbi search for each frame's candidate. A jump is free as far as two frames are not `linked`."""
    origin = np.zeros(merit.shape, dtype=np.uint8)
    total = merit[0]
    costs = np.abs(octaves[1:, :, np.newaxis] - octaves[:-1, np.newaxis])
    costs *= _COST_PER_OCTAVE_JUMPED * linked[:, np.newaxis, np.newaxis]
    for frame, cost in enumerate(costs, 1):
        arrivals = total - cost
        origin[frame] = arrivals.argmax(axis=1)
        total = arrivals.max(axis=1) + merit[frame]
    path = np.full(len(merit), total.argmax(), dtype=np.uint8)
    for frame in range(len(merit) - 1, 0, -1):
        path[frame - 1] = origin[frame, path[frame]]
    return path
