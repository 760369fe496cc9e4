"""From the times and values of any format to a Track."""

from collections.abc import Callable

import numpy as np

from pitchgauge.arrays import Floats
from pitchgauge.errors import InputError
from pitchgauge.tracks.source import refuse_too_many
from pitchgauge.tracks.track import Track

Blame = Callable[[int, str], InputError]
"""Makes the error for a problem in the frame of that index."""

LOWEST_F0_HZ = 15.0
_LATEST_TIME_S = 1e10
_LONGEST_PERIOD_S = 0.025
_STEPS_THAT_MAKE_A_GAP = 1.6


def checked_track(time_s: Floats, f0_hz: Floats, blame: Blame, confidence: Floats | None = None) -> Track:
    """NaN and negative values become 0, unvoiced."""
    if len(bad := np.flatnonzero(~(np.abs(time_s) < _LATEST_TIME_S))):
        raise blame(int(bad[0]), "the time is missing or out of range")
    if len(bad := np.flatnonzero(np.diff(time_s) <= 0)):
        earlier, later = time_s[bad[0] : bad[0] + 2]
        remedy = "Write more decimals, or drop the repeat" if earlier == later else "Keep one track, in order"
        raise blame(
            int(bad[0]) + 1, f"times must rise, but {later:.10g} s follows {earlier:.10g} s. {remedy}"
        )
    if len(bad := np.flatnonzero(f0_hz == np.inf)):
        raise blame(int(bad[0]), "f0 is infinite. Write 0 for an unvoiced frame")
    return Track(time_s, np.where(f0_hz > 0, f0_hz, 0.0), confidence)


def frame_blame(name: str) -> Blame:
    return lambda frame, problem: InputError(f"{name}, frame {frame + 1}: {problem}")


def refuse_other_scale(name: str, track: Track) -> None:
    """For values of no stated unit: log f0 and probabilities lie far below any pitch."""
    voiced_hz = track.f0_hz[track.f0_hz > 0]
    if len(voiced_hz) and (typical := float(np.median(voiced_hz))) < LOWEST_F0_HZ:
        problem = f"the values are near {typical:.3g}, too low for an f0 in Hz"
        raise InputError(f"{name}: {problem}. Save f0 in Hz, or choose another column with --f0-column")


def with_unvoiced_gaps(name: str, track: Track, span_s: tuple[float, float] | None = None) -> Track:
    """Unvoiced frames where frames are missing, and out to the ends of `span_s`. Given frames are kept."""
    time_s = track.time_s
    if len(time_s) < 2:
        return track
    step_s = _usual_step_s(np.diff(time_s))
    start_s, end_s = span_s or (time_s[0], time_s[-1])
    before, after = np.floor(np.maximum([time_s[0] - start_s, end_s - time_s[-1]], 0) / step_s)
    missing = _missing_frames(time_s, step_s)
    total = before + len(time_s) + missing.sum() + after
    if total == len(time_s):
        return track
    refuse_too_many(name, total, "frames with the unvoiced ones in its gaps")

    given = int(before) + np.arange(len(time_s)) + np.concatenate([[0], np.cumsum(missing)]).astype(int)
    frames = np.arange(int(total))
    outside = frames - np.clip(frames, given[0], given[-1])

    def spread(values: Floats) -> Floats:
        filled = np.zeros(len(frames))
        filled[given] = values
        return filled

    confidence = None if track.confidence is None else spread(track.confidence)
    filled_s = np.interp(frames, given, time_s) + outside * step_s
    return checked_track(filled_s, spread(track.f0_hz), frame_blame(name), confidence)


def _usual_step_s(steps_s: Floats) -> float:
    """The mean of the steps that are no gaps, as written times are rounded."""
    short_s = np.quantile(steps_s, 0.25, method="lower")
    return float(steps_s[steps_s <= _STEPS_THAT_MAKE_A_GAP * short_s].mean())


def _missing_frames(time_s: Floats, step_s: float) -> Floats:
    """How many frames are missing after each frame but the last."""
    steps = np.diff(time_s) / step_s
    is_gap = steps > _STEPS_THAT_MAKE_A_GAP
    if not is_gap.any() or (is_gap.sum() >= 10 and _is_rounded_grid(time_s, step_s)):
        return np.zeros(len(steps))
    short = steps[steps < 4]
    if len(short) and np.mean(np.abs(short - np.round(short)) < 0.21) < 0.95:
        is_gap &= steps * step_s > _LONGEST_PERIOD_S  # no grid: a frame for each glottal cycle
    return np.where(is_gap, np.round(steps) - 1, 0.0)


def _is_rounded_grid(time_s: Floats, step_s: float) -> bool:
    """A step of 11.6 ms written with two decimals reads as 10 ms with a gap at every sixth frame."""
    even_s = np.linspace(time_s[0], time_s[-1], len(time_s))
    return bool(np.ptp(time_s - even_s) < 1.5 * step_s)
