"""Short signals on which `check` tries an extractor."""

import numpy as np
from scipy.signal import freqz_sos

from pitchgauge.arrays import Audio, Floats
from pitchgauge.capricep.modulation import RATE
from pitchgauge.signal.vowel import HIGHEST_HARMONIC_HZ, PEAK, vocal_tract
from pitchgauge.suite.materials import Materials

PROBE_HZ = 220.0


def vibrato_cents(time_s: Floats) -> Floats:
    """Slow enough for any extractor to follow, and of two rates, so that only one shift in time fits."""
    return 50 * np.sin(2 * np.pi * 2.3 * time_s) + 30 * np.sin(2 * np.pi * 3.7 * time_s)


def vibrato(duration_s: float, rate: int, materials: Materials) -> Audio:
    """The waveform of /a/ with no filter, whose delay of some milliseconds would be laid on the extractor."""
    f0_hz = PROBE_HZ * np.exp2(vibrato_cents(np.arange(round(duration_s * rate)) / rate) / 1200)
    harmonics_hz = np.arange(0, HIGHEST_HARMONIC_HZ, PROBE_HZ)
    _, amplitudes = freqz_sos(vocal_tract(materials.vowels["a"]), harmonics_hz, fs=RATE)
    samples = np.polyval([*amplitudes[:0:-1], 0], np.exp(2j * np.pi * np.cumsum(f0_hz) / rate)).imag
    return Audio(samples * (PEAK / np.abs(samples).max()), rate)
