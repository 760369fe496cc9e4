"""The fine stage: resample so that a guide track's period is constant, and read each harmonic's phase."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.ndimage import map_coordinates

from gauge_f0._amplitude import CELL_HOPS, REACH_HOPS
from gauge_f0._audio import BAND_HZ, RATE, Floats, excerpt
from gauge_f0._combine import combine
from gauge_f0._filters import FLAT, HOPS_PER_PERIOD, kernel

GUIDE_STEP_S = 0.001
_HARMONICS = np.arange(1, 13)
_SAMPLES_PER_PERIOD = 96  # above 48 Hz nothing in the band folds onto those harmonics
_HOP = _SAMPLES_PER_PERIOD // HOPS_PER_PERIOD
_SPLINE_MARGIN = 24  # a cubic spline forgets its ends within this many points
_MARGIN_CELLS = -(-(REACH_HOPS + len(FLAT) + _SPLINE_MARGIN) // CELL_HOPS)
_BLOCK_CELLS_PER_S = 64  # as at 256 Hz

_KERNEL = kernel(_SAMPLES_PER_PERIOD)
_CARRIERS = np.exp(-2j * np.pi * np.outer(np.arange(len(_KERNEL)) / _SAMPLES_PER_PERIOD, _HARMONICS))
_FILTERS = (_KERNEL[:, np.newaxis] * _CARRIERS).view(np.float64)  # real and imaginary parts side by side


def refine(
    audio: NDArray[np.float32],
    guide_hz: Floats,
    log_coarse: Floats,
    *,
    tolerance_cents: float,
    block_s: float,
) -> Floats:
    """A better track than the guide. All three tracks have a value every GUIDE_STEP_S from 0 s."""
    cycles = cumulative_trapezoid(guide_hz, dx=GUIDE_STEP_S, initial=0)
    cells = (cycles * (HOPS_PER_PERIOD / CELL_HOPS)).astype(np.int64)
    block = max(1, round(block_s * _BLOCK_CELLS_PER_S))
    refined_hz = np.empty_like(guide_hz)
    for start in range(0, cells[-1] + 1, block):
        first, stop = np.searchsorted(cells, [start, start + block])
        # Blocks are cut from one grid for the whole file, so their size does not show in the track.
        hops = np.array([start - _MARGIN_CELLS, cells[stop - 1] + 1 + _MARGIN_CELLS]) * CELL_HOPS
        positions = np.arange(hops[0] * _HOP, hops[1] * _HOP + len(_KERNEL)) / _SAMPLES_PER_PERIOD
        time_s = _time_at(positions, cycles, guide_hz)
        envelopes, log_guide = _demodulate(audio, time_s)
        centres_s = time_s[(len(_KERNEL) - 1 + _HOP) // 2 :: _HOP][: len(log_guide)]
        fallback = map_coordinates(log_coarse, [centres_s / GUIDE_STEP_S], order=1, mode="nearest")
        spline = CubicSpline(centres_s, combine(envelopes, log_guide, fallback, tolerance_cents))
        refined_hz[first:stop] = np.exp(spline(np.arange(first, stop) * GUIDE_STEP_S))
    return refined_hz


def _demodulate(audio: NDArray[np.float32], time_s: Floats) -> tuple[NDArray[np.complex128], Floats]:
    """Envelopes (harmonic, hop) and the guide's log f0 between hops. `time_s` divides its periods evenly."""
    # The guide passes through the same kernel as the audio, so that its own errors cancel.
    # Averaging its periods in place of their logarithms would add distortion.
    running_sum = np.cumsum(-np.log(np.diff(time_s) * _SAMPLES_PER_PERIOD))
    log_guide = np.diff(_frames(np.concatenate([[0], running_sum])) @ _KERNEL) / _HOP
    harmonics = _HARMONICS[: max(1, int(BAND_HZ / np.exp(log_guide.min())))]
    envelopes = (_frames(_interpolate(audio, time_s)) @ _FILTERS[:, : 2 * len(harmonics)]).view(np.complex128)
    # Take out the turn that each harmonic makes from hop to hop when the guide is right.
    turns = np.outer(harmonics, np.arange(len(envelopes))) % HOPS_PER_PERIOD
    rotations = np.exp(-2j * np.pi * np.arange(HOPS_PER_PERIOD) / HOPS_PER_PERIOD)
    return rotations[turns] * envelopes.T, log_guide


def _time_at(positions: Floats, cycles: Floats, guide_hz: Floats) -> Floats:
    """When the guide has run through so many cycles. Beyond its ends it holds its pitch."""
    first, stop = np.searchsorted(cycles, positions[[0, -1]])
    knots = np.arange(max(0, first - _SPLINE_MARGIN), min(len(cycles), stop + _SPLINE_MARGIN))
    inside = np.clip(positions, 0, cycles[-1])
    beyond_s = (positions - inside) / np.where(positions < 0, guide_hz[0], guide_hz[-1])
    return CubicSpline(cycles[knots], knots * GUIDE_STEP_S)(inside) + beyond_s


def _interpolate(audio: NDArray[np.float32], time_s: Floats) -> Floats:
    start = int(time_s[0] * RATE) - _SPLINE_MARGIN
    piece = excerpt(audio, start, int(time_s[-1] * RATE) + _SPLINE_MARGIN)
    return map_coordinates(piece, [time_s * RATE - start], order=3, mode="mirror")


def _frames(warped: Floats) -> Floats:
    return np.ascontiguousarray(sliding_window_view(warped, len(_KERNEL))[::_HOP])
