"""From the harmonics' envelopes to one track, as detailed as their noise allows."""

import numpy as np
from numpy.typing import NDArray

from gauge_f0._amplitude import Evidence, examine, local_mean
from gauge_f0._audio import BAND_HZ, TINY, Floats
from gauge_f0._filters import BROAD, FLAT, HOPS_PER_RADIAN, SMOOTH, filtered, noise_gain

_CENTS_PER_NEPER = 1200 / np.log(2)
_NOISE_OF_AN_ABSENT_HARMONIC = 0.3  # relative to its carrier; from here on a harmonic is soon ignored
# These two are relative to the movement of the pitch.
_DISTURBANCE_THAT_CALLS_FOR_OVERTONES = 0.1
_LEAST_DISTURBANCE_OF_AN_OVERTONE = 0.0003
_LARGEST_CORRECTION = 0.3
_BAND_EDGE_HZ = 500
_COARSE_ERROR_CENTS = 50


def combine(
    envelopes: NDArray[np.complex128], log_guide: Floats, log_coarse: Floats, tolerance_cents: float
) -> Floats:
    """Log f0 between each two hops of `envelopes`, shaped (harmonic, hop) from the fundamental up."""
    harmonics = np.arange(1.0, len(envelopes) + 1)[:, np.newaxis]
    evidence = examine(np.abs(envelopes), log_guide, harmonics)
    steps = envelopes[:, 1:] * envelopes[:, :-1].conj() + TINY**2  # silence gets an angle of 0
    corrections = np.angle(steps) * HOPS_PER_RADIAN / harmonics
    readings = log_guide + np.log1p(np.clip(corrections, -_LARGEST_CORRECTION, _LARGEST_CORRECTION))
    tract_error = np.clip(evidence.tract_error, -_LARGEST_CORRECTION, _LARGEST_CORRECTION)

    power = np.abs(steps)
    strength = harmonics**2 * power / local_mean(power)
    in_band = np.clip((BAND_HZ - harmonics * np.exp(log_guide)) / _BAND_EDGE_HZ, 0, 1)
    in_band[0] = 1
    weights = _weights(evidence, strength * in_band, harmonics)
    log_f0 = (weights * (readings - tract_error)).sum(axis=0)
    noise = filtered((weights**2 * evidence.noise / strength).sum(axis=0), BROAD)

    # Where the voice is changing or noisy, the strong harmonics and the loud moments are the ones to trust.
    energy = harmonics**2 * power * in_band
    steady = filtered((energy * readings).sum(axis=0), BROAD) / filtered(energy.sum(axis=0), BROAD)

    # Add ever finer detail, as long as its expected error is within bounds.
    track = coarser = log_coarse
    for finer, taps, bound_cents in (
        (steady, BROAD, _COARSE_ERROR_CENTS),
        (filtered(log_f0, SMOOTH), SMOOTH, tolerance_cents),
        (filtered(log_f0, FLAT), FLAT, tolerance_cents),
    ):
        error_cents = np.sqrt(noise * noise_gain(taps)) * _CENTS_PER_NEPER
        track = track + (finer - coarser) * _is_small(error_cents / bound_cents)
        coarser = finer
    return track


def _weights(evidence: Evidence, strength: Floats, harmonics: Floats) -> Floats:
    """Inverse variances that sum to 1. Formants colour the overtones, so a clean fundamental stands alone."""
    disturbance = evidence.noise + evidence.ringing
    disturbance[1:] += _LEAST_DISTURBANCE_OF_AN_OVERTONE * harmonics[1:] ** 2 * evidence.movement
    weights = strength / disturbance * _is_small(evidence.noise / _NOISE_OF_AN_ABSENT_HARMONIC)
    alone = _is_small(disturbance[0] / (_DISTURBANCE_THAT_CALLS_FOR_OVERTONES * evidence.movement))
    weights *= (1 - alone) / weights.sum(axis=0)
    weights[0] += alone
    return weights


def _is_small(ratio: Floats) -> Floats:
    """A soft switch: 1 well below a ratio of 1, and 0 well above it."""
    return 1 / (1 + np.square(np.square(ratio)))
