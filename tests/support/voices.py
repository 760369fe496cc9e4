"""Made voices: syllables with a melody and pauses, for tests that have no recordings."""

import numpy as np
import soundfile
from scipy.signal import lfilter

from pitchgauge.arrays import Audio


def melody_hz(time_s, mean_hz):
    return mean_hz * np.exp2((150 * np.sin(2 * np.pi * 0.9 * time_s) + 30 * np.sin(27 * time_s)) / 1200)


def is_voiced(time_s):
    return time_s % 0.6 > 0.15


def made_voice(mean_hz, duration_s=3.0, rate=16000):
    time_s = np.arange(round(duration_s * rate)) / rate
    phase = 2 * np.pi * np.cumsum(melody_hz(time_s, mean_hz)) / rate
    samples = sum(np.sin(number * phase) / number for number in range(1, int(3000 / mean_hz)))
    samples *= np.clip(np.minimum(time_s % 0.6 - 0.15, 0.6 - time_s % 0.6) / 0.02, 0, 1)
    for formant_hz in (650, 1200):
        pole = np.exp((-np.pi * 110 + 2j * np.pi * formant_hz) / rate)
        samples = lfilter([1], np.poly([pole, pole.conj()]).real, samples)
    hiss = 1e-3 * np.random.default_rng(round(mean_hz)).standard_normal(len(samples))
    return Audio(0.5 * samples / np.abs(samples).max() + hiss, rate)


def write_voices(folder, pitches_hz=(105, 130, 165, 190, 230, 300), suffix=".wav", **options):
    folder.mkdir(parents=True, exist_ok=True)
    for mean_hz in pitches_hz:
        audio = made_voice(mean_hz, **options)
        soundfile.write(folder / f"voice{mean_hz}{suffix}", audio.samples, audio.rate)
    return folder
