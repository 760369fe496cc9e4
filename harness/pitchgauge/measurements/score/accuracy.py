"""The usual accuracy measures of a track against a reference, as fractions, with bootstrap intervals.

The track is brought to the reference's times as mir_eval does it, and the melody measures are mir_eval's.
Each measure is kept as sums over blocks of time, so that files pool by their frames and blocks can be drawn.
"""

import warnings
from collections.abc import Sequence

import numpy as np
from mir_eval import melody

from pitchgauge.arrays import Floats
from pitchgauge.results.intervals import Estimate
from pitchgauge.tracks.track import Track

MEASURES = (
    "raw_pitch_accuracy", "raw_chroma_accuracy", "overall_accuracy", "voicing_recall", "voicing_false_alarm",
    "voicing_decision_error", "gross_pitch_error", "f0_frame_error", "fine_pitch_error",
)  # fmt: skip
FILES_TO_DRAW_FILES = 10

_GROSS = 0.2
_BLOCK_S = 0.5  # errors come in runs, so single frames are not independent
_RESAMPLES = 1000


def tally(reference: Track, track: Track) -> Floats:
    """Sums shaped (block, MEASURES and one more, 2): each a numerator and a denominator.

    The last two hold the mean square and the mean of the fine errors.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # mir_eval warns of every block with no voiced frame
        aligned = np.array(
            melody.to_cent_voicing(*_from_zero(reference), *_from_zero(_unvoiced_outside(track)))
        )
        aligned = aligned[:, -np.count_nonzero(reference.time_s >= 0) :]  # not the frame that it adds at 0 s
        blocks = reference.time_s[reference.time_s >= 0] // _BLOCK_S
        return np.array(
            [_sums(*block) for block in np.split(aligned, np.flatnonzero(np.diff(blocks)) + 1, axis=1)]
        )


def _from_zero(track: Track) -> tuple[Floats, Floats]:
    return track.time_s[track.time_s >= 0], track.f0_hz[track.time_s >= 0]


def _unvoiced_outside(track: Track) -> Track:
    """mir_eval would stretch the first and last frames over all the time before and after them."""
    if len(track.time_s) < 2 or track.time_s[-1] < 0:
        return Track(np.array([0.0, 1.0]), np.zeros(2))
    step_s = track.frame_step_s
    time_s = np.concatenate([[track.time_s[0] - step_s], track.time_s, [track.time_s[-1] + step_s]])
    return Track(time_s, np.pad(track.f0_hz, 1))


def _sums(
    true_voicing: Floats, true_cents: Floats, voicing: Floats, cents: Floats
) -> list[tuple[float, float]]:
    frames, voiced = len(voicing), true_voicing.sum()
    both = (true_voicing > 0) & (voicing > 0)
    errors = np.exp2((cents[both] - true_cents[both]) / 1200) - 1
    fine = errors[np.abs(errors) <= _GROSS]
    gross, misvoiced = len(errors) - len(fine), int(np.count_nonzero(true_voicing != voicing))
    tracks = (true_voicing, true_cents, voicing, cents)
    shares = [
        (melody.raw_pitch_accuracy(*tracks), voiced),
        (melody.raw_chroma_accuracy(*tracks), voiced),
        (melody.overall_accuracy(*tracks), frames),
        (melody.voicing_recall(true_voicing, voicing), voiced),
        (melody.voicing_false_alarm(true_voicing, voicing), frames - voiced),
    ]
    return [
        *((share * count, count) for share, count in shares),
        (misvoiced, frames),
        (gross, len(errors)),
        (misvoiced + gross, frames),
        (float(fine @ fine), len(fine)),
        (fine.sum(), len(fine)),
    ]


def _measures(sums: Floats) -> Floats:
    """NaN where no frame counts, as for false alarms in a file that is voiced throughout."""
    with np.errstate(invalid="ignore"):
        ratios = sums[..., 0] / sums[..., 1]
    ratios[..., -2] = np.sqrt(np.maximum(ratios[..., -2] - ratios[..., -1] ** 2, 0))
    return ratios[..., :-1]


def scores(tallies: Sequence[Floats]) -> dict[str, Estimate]:
    """Pooled over files. With many, files are resampled; with few, the blocks within each of them."""
    strata = (
        [np.array([each.sum(axis=0) for each in tallies])] if len(tallies) >= FILES_TO_DRAW_FILES else tallies
    )
    random = np.random.default_rng(0)
    resampled = np.sum(
        [
            np.tensordot(
                random.multinomial(len(units), np.full(len(units), 1 / len(units)), _RESAMPLES), units, 1
            )
            for units in strata
        ],
        axis=0,
    )
    values = _measures(np.concatenate(strata).sum(axis=0))
    estimates = {}
    for name, value, drawn in zip(MEASURES, values, _measures(resampled).T, strict=True):
        known = np.isfinite(value) and max(map(len, strata)) > 1
        low, high = np.nanpercentile(drawn, [2.5, 97.5]) if known else (np.nan, np.nan)
        estimates[name] = Estimate(float(value), float(low), float(high))
    return estimates
