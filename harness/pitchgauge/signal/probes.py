"""Short signals on which `check` tries an extractor."""

import numpy as np

from pitchgauge.arrays import Audio, Floats
from pitchgauge.signal.degrade import resample
from pitchgauge.signal.modulation import RATE
from pitchgauge.signal.vowel import PEAK, voice
from pitchgauge.suite.materials import Materials
from pitchgauge.suite.recipe import Recipe

PROBE_HZ = 220.0


def vibrato_cents(time_s: Floats) -> Floats:
    """Slow enough for any extractor to follow, and of two rates, so that only one shift in time fits."""
    return 50 * np.sin(2 * np.pi * 2.3 * time_s) + 30 * np.sin(2 * np.pi * 3.7 * time_s)


def vibrato(duration_s: float, rate: int, materials: Materials) -> Audio:
    f0_hz = PROBE_HZ * np.exp2(vibrato_cents(np.arange(round(duration_s * RATE)) / RATE) / 1200)
    samples = resample(voice(Recipe(f0_hz=PROBE_HZ), f0_hz, materials), rate).samples
    return Audio(samples * (PEAK / np.abs(samples).max()), rate)
