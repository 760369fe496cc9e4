"""Resample so that a guide track's period is constant, and read each harmonic's amplitude and phase."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.ndimage import map_coordinates

from gauge_f0._audio import BAND_HZ, RATE, TINY, Floats, Singles, excerpt
from gauge_f0._filters import CELL_HOPS, HOPS_PER_PERIOD, HOPS_PER_RADIAN, kernel

GUIDE_STEP_S = 0.001
HARMONICS = np.arange(1.0, 17)[:, np.newaxis]
LARGEST_CORRECTION = 0.3
_SAMPLES_PER_PERIOD = 96  # above 50 Hz nothing in the band folds onto those harmonics
_HOP = _SAMPLES_PER_PERIOD // HOPS_PER_PERIOD
_SPLINE_MARGIN = 24  # a cubic spline forgets its ends within this many points
_BLOCK_CELLS_PER_S = 64  # as at 256 Hz
_BAND_EDGE_HZ = 500

_KERNEL = kernel(_SAMPLES_PER_PERIOD)
_CARRIERS = np.exp(-2j * np.pi * np.outer(np.arange(len(_KERNEL)) / _SAMPLES_PER_PERIOD, HARMONICS))
_FILTERS = (_KERNEL[:, np.newaxis] * _CARRIERS).view(np.float64)  # real and imaginary parts side by side


class Harmonics(NamedTuple):
    """Whole cells of hops. The last three are shaped (harmonic, hop), from the fundamental up."""

    time_s: Floats
    log_guide: Floats  # smoothed by the window, as the harmonics are
    magnitude: Floats  # with a column more: the hops lie between its columns
    corrections: Floats  # what each harmonic would add to the guide
    in_band: Floats  # from 1 down to 0 at the working copy's edge


def reread(
    audio: Singles,
    log_guide: Floats,
    wanted: NDArray[np.bool_],
    reader: Callable[[Harmonics], tuple[Floats, ...]],
    *,
    count: int,
    reach_hops: int,
    block_s: float,
) -> Floats:
    """The reader's `count` results, a value every GUIDE_STEP_S like the guide, and 0 where not `wanted`.

    Blocks are cut from one grid for the whole file, with the reader's reach around them, so no seam shows.
    """
    guide_hz = np.exp(log_guide)
    cycles = cumulative_trapezoid(guide_hz, dx=GUIDE_STEP_S, initial=0)
    cells = (cycles * (HOPS_PER_PERIOD / CELL_HOPS)).astype(np.int64)
    margin = -(-(reach_hops + _SPLINE_MARGIN) // CELL_HOPS)
    results = np.zeros((count, len(log_guide)))
    for start, stop in _blocks(np.unique(cells[wanted]), max(1, round(block_s * _BLOCK_CELLS_PER_S)), margin):
        harmonics = demodulate(audio, cycles, guide_hz, start - margin, stop + margin)
        points = np.arange(*np.searchsorted(cells, [start, stop]))
        results[:, points] = CubicSpline(harmonics.time_s, reader(harmonics), axis=1)(points * GUIDE_STEP_S)
    results[:, ~wanted] = 0
    return results


def _blocks(cells: NDArray[np.int64], size: int, margin: int) -> Iterator[tuple[int, int]]:
    """Ranges that cover these cells, and skip the gaps that are worth skipping."""
    for run in np.split(cells, np.flatnonzero(np.diff(cells) > 2 * margin) + 1):
        for start in range(run[0], run[-1] + 1, size) if len(run) else ():
            yield start, min(start + size, run[-1] + 1)


def demodulate(audio: Singles, cycles: Floats, guide_hz: Floats, start: int, stop: int) -> Harmonics:
    """From cell `start` to cell `stop` of a guide that has run through `cycles` at each of its points."""
    samples = np.arange(start * CELL_HOPS * _HOP, stop * CELL_HOPS * _HOP + len(_KERNEL))
    time_s = _time_at(samples / _SAMPLES_PER_PERIOD, cycles, guide_hz)
    log_guide = _smoothed(-np.log(np.diff(time_s) * _SAMPLES_PER_PERIOD))
    envelopes = (_frames(_interpolate(audio, time_s)) @ _FILTERS).view(np.complex128).T.copy()
    # Take out the turn that each harmonic makes from hop to hop when the guide is right.
    steps = envelopes[:, 1:] * envelopes[:, :-1].conj() * np.exp(-2j * np.pi * HARMONICS / HOPS_PER_PERIOD)
    relative = np.angle(steps + TINY**2) * HOPS_PER_RADIAN / HARMONICS  # silence gets an angle of 0
    in_band = np.clip((BAND_HZ - HARMONICS * np.exp(log_guide)) / _BAND_EDGE_HZ, 0, 1)
    in_band[0] = 1
    return Harmonics(
        time_s[(len(_KERNEL) - 1 + _HOP) // 2 :: _HOP][: len(log_guide)],
        log_guide,
        np.abs(envelopes),
        np.log1p(np.clip(relative, -LARGEST_CORRECTION, LARGEST_CORRECTION)),
        in_band,
    )


def _smoothed(log_f0: Floats) -> Floats:
    """Through the same window as the audio, so that the guide's own errors cancel.

    Averaging its periods in place of their logarithms would add distortion.
    """
    return np.diff(_frames(np.concatenate([[0], np.cumsum(log_f0)])) @ _KERNEL) / _HOP


def _time_at(positions: Floats, cycles: Floats, guide_hz: Floats) -> Floats:
    """When the guide has run through so many cycles. Beyond its ends it holds its pitch."""
    first, stop = np.searchsorted(cycles, positions[[0, -1]])
    knots = np.arange(max(0, first - _SPLINE_MARGIN), min(len(cycles), stop + _SPLINE_MARGIN))
    inside = np.clip(positions, 0, cycles[-1])
    beyond_s = (positions - inside) / np.where(positions < 0, guide_hz[0], guide_hz[-1])
    return CubicSpline(cycles[knots], knots * GUIDE_STEP_S)(inside) + beyond_s


def _interpolate(audio: Singles, time_s: Floats) -> Floats:
    start = int(time_s[0] * RATE) - _SPLINE_MARGIN
    piece = excerpt(audio, start, int(time_s[-1] * RATE) + _SPLINE_MARGIN)
    return map_coordinates(piece, [time_s * RATE - start], order=3, mode="mirror")


def _frames(warped: Floats) -> Floats:
    return np.ascontiguousarray(sliding_window_view(warped, len(_KERNEL))[::_HOP])
