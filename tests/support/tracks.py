"""Tracks of known systems."""

import numpy as np
from scipy.signal import fftconvolve

from pitchgauge.capricep.measurement import measure
from pitchgauge.capricep.modulation import RATE, draw_modulation
from pitchgauge.tracks.track import Track

TARGET_HZ = 240


def hann(duration_s):
    window = np.hanning(round(duration_s * RATE) | 1)
    return window / window.sum()


def smoothed(samples, duration_s):
    return fftconvolve(samples, hann(duration_s), "same")


def track_of(cents, *, step=8, late_s=0.0, target_hz=TARGET_HZ):
    """From a deviation in cents at every sample."""
    samples = np.arange(0, len(cents), step)
    return Track(samples / RATE + late_s, target_hz * np.exp2(cents[samples] / 1200))


def measure_system(system, *, method="default", draw=0, depth_cents=20, **sampling):
    modulation = draw_modulation(method, 0, draw)
    track = track_of(system(depth_cents * modulation.samples), **sampling)
    return measure(track, modulation, target_hz=TARGET_HZ, depth_cents=depth_cents)
