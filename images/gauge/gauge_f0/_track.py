"""The public function: checks its input, then runs the coarse and the fine stage."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d, map_coordinates
from scipy.signal import firwin

from gauge_f0._audio import Floats, working_copy
from gauge_f0._demodulate import GUIDE_STEP_S, refine
from gauge_f0._filters import filtered
from gauge_f0._search import STEP_S, search

_BLOCK_S = 4.0
_PASSES = 3
_GUIDE_BLUR_S = 0.004
_FARTHEST_FROM_COARSE = 1.25  # as a ratio; nearer than any other harmonic or subharmonic
# High voices could be followed further, but only into what the formants add.
_FASTEST_MODULATION_HZ = 125
_OUTPUT_LOW_PASS = firwin(41, _FASTEST_MODULATION_HZ, window=("kaiser", 5), fs=1 / GUIDE_STEP_S)


class Pitch(NamedTuple):
    """Frame centres in seconds (sample 0 is at 0 s), f0 in Hz (0 when unvoiced) and periodicity (0 to 1)."""

    time_s: Floats
    f0_hz: Floats
    confidence: Floats


def track(
    samples: ArrayLike,
    rate: int,
    *,
    floor_hz: float = 55.0,
    ceiling_hz: float = 1000.0,
    step_ms: float = 1.0,
    voicing_threshold: float = 0.45,
    silence_db: float = -35.0,
    tolerance_cents: float = 5.0,
) -> Pitch:
    """The f0 of one channel of audio, on any scale, sampled at `rate` Hz (8000 to 192000).

    `floor_hz` and `ceiling_hz` bound the search, and `step_ms` is the time between frames. Frames tend to be
    unvoiced when their periodicity is under `voicing_threshold`, or their level under `silence_db` relative
    to the loudest frame. Fast detail is left out where noise would put more than `tolerance_cents` of
    error into it. Raises ValueError for input or settings that make no sense.
    """
    _check_within("rate", rate, 8000, 192000)
    if rate != int(rate):
        raise ValueError(f"rate must be a whole number of Hz, not {rate}")
    _check_within("floor_hz", floor_hz, 30, 2000)
    _check_within("ceiling_hz", ceiling_hz, 30, 2000)
    if floor_hz >= ceiling_hz:
        raise ValueError(f"floor_hz ({floor_hz:g}) must be below ceiling_hz ({ceiling_hz:g})")
    _check_within("step_ms", step_ms, 0.1, 1000)
    _check_within("voicing_threshold", voicing_threshold, 0, 1)
    _check_within("silence_db", silence_db, -150, 0)
    _check_within("tolerance_cents", tolerance_cents, 0.01, 1200)
    channel = _one_channel(samples)

    time_s = np.arange(np.ceil(len(channel) * 1000 / (rate * step_ms)), dtype=np.float64) * (step_ms / 1000)
    f0_hz = np.zeros_like(time_s)
    if len(channel) == 0:
        return Pitch(time_s, f0_hz, f0_hz.copy())
    audio = working_copy(channel, int(rate), _BLOCK_S)
    coarse = search(
        audio,
        floor_hz=floor_hz,
        ceiling_hz=ceiling_hz,
        voicing_threshold=voicing_threshold,
        silence_db=silence_db,
        block_s=_BLOCK_S,
    )
    coarse_s = np.arange(len(coarse.f0_hz)) * STEP_S
    voiced = np.interp(time_s, coarse_s, coarse.f0_hz > 0) > 0.499  # a tie is voiced, however it rounds
    if voiced.any():
        log_f0 = _follow(audio, coarse.f0_hz, tolerance_cents)
        f0_hz[voiced] = np.exp(_resample(log_f0, time_s[voiced]))
    return Pitch(time_s, f0_hz, np.interp(time_s, coarse_s, coarse.periodicity))


def _follow(audio: NDArray[np.float32], coarse_hz: Floats, tolerance_cents: float) -> Floats:
    """Log f0 every GUIDE_STEP_S, bridging the unvoiced stretches."""
    voiced = np.flatnonzero(coarse_hz)
    time_s = np.arange(round(len(coarse_hz) * STEP_S / GUIDE_STEP_S) + 1) * GUIDE_STEP_S
    bridged = np.interp(time_s, voiced * STEP_S, np.log(coarse_hz[voiced]))
    log_coarse = gaussian_filter1d(bridged, _GUIDE_BLUR_S / GUIDE_STEP_S)
    guide_hz = first_hz = np.exp(log_coarse)
    for _ in range(_PASSES):
        guide_hz = refine(audio, guide_hz, log_coarse, tolerance_cents=tolerance_cents, block_s=_BLOCK_S)
        np.clip(guide_hz, first_hz / _FARTHEST_FROM_COARSE, first_hz * _FARTHEST_FROM_COARSE, out=guide_hz)
    return filtered(np.log(guide_hz), _OUTPUT_LOW_PASS)


def _resample(values: Floats, time_s: Floats) -> Floats:
    return map_coordinates(values, [time_s / GUIDE_STEP_S], order=3, mode="nearest")


def _one_channel(samples: ArrayLike) -> Floats:
    if np.iscomplexobj(samples):
        raise ValueError("samples must be real numbers, not complex ones")
    channel = np.asarray(samples, dtype=np.float64)
    if channel.ndim != 1:
        raise ValueError(f"samples must be one channel, shaped (n,), not {channel.shape}; pick or mix them")
    if len(channel) and not np.isfinite([channel.min(), channel.max()]).all():
        raise ValueError("samples hold NaN or infinity")
    return channel


def _check_within(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise ValueError(f"{name} must be from {lowest:g} to {highest:g}, not {value:g}")
