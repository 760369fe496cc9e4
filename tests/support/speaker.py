"""A synthetic speaker whose voice, electroglottograph signal, glottal closures and f0 are all known."""

import struct
from dataclasses import dataclass

import numpy as np
import soundfile
from scipy.signal import lfilter

PAUSE_S = 0.2
DELAY_S = 0.0015


@dataclass(frozen=True)
class Speaker:
    """A vowel between two pauses, which rises by three semitones from `start_hz`."""

    start_hz: float = 140
    rate: int = 16000
    duration_s: float = 1.2

    def f0_hz(self, time_s):
        voiced = (time_s >= PAUSE_S) & (time_s < self.duration_s - PAUSE_S)
        return voiced * self.start_hz * np.exp2(time_s / self.duration_s / 4)

    def frames(self, step_s=0.01, first_s=0.0):
        time_s = np.arange(first_s, self.duration_s - step_s / 2, step_s)
        return time_s, self.f0_hz(time_s)

    @property
    def _time_s(self):
        return np.arange(round(self.duration_s * self.rate)) / self.rate

    @property
    def _cycles(self):
        return np.cumsum(self.f0_hz(self._time_s)) / self.rate

    @property
    def closures_s(self):
        """When the sound of each reaches the microphone."""
        voiced = self.f0_hz(self._time_s) > 0
        return np.interp(np.arange(self._cycles[-1]), self._cycles[voiced], self._time_s[voiced])

    @property
    def voice(self):
        top = int(0.35 * self.rate / self.start_hz)
        sound = (self.f0_hz(self._time_s) > 0) * sum(
            np.cos(2 * np.pi * k * self._cycles) for k in range(1, top)
        )
        for hz, width_hz in ((0, 300), (700, 110), (1200, 120), (2600, 160)):
            pole = np.exp((-np.pi * width_hz + 2j * np.pi * hz) / self.rate)
            sound = lfilter([1], np.poly([pole, pole.conjugate()]).real if hz else [1, -pole.real], sound)
        return 0.5 * sound / np.abs(sound).max() + 1e-4 * np.random.default_rng(1).standard_normal(len(sound))

    @property
    def egg(self):
        """It leads the voice by the acoustic delay, and has the larynx's slow movement and some hiss."""
        phase = (self._cycles + 0.03) % 1
        contact = np.where(
            phase < 0.06, np.sin(np.pi * phase / 0.12) ** 2, np.cos(np.pi * (phase - 0.06) / 1.2) ** 2
        )
        contact *= (phase < 0.66) * (self.f0_hz(self._time_s) > 0)
        drift = 0.2 * np.sin(2 * np.pi * 3 * self._time_s)
        hiss = 2e-3 * np.random.default_rng(2).standard_normal(len(phase))
        return 0.4 * np.roll(contact, -round(DELAY_S * self.rate)) + drift + hiss

    def write(self, path, *channels, **options):
        """The voice, unless other channels are given."""
        soundfile.write(made(path), np.column_stack(channels or [self.voice]), self.rate, **options)
        return path

    def write_track(self, path, scale=lambda hz: hz, header="time_s,f0_hz"):
        time_s, f0_hz = self.frames()
        values = np.where(f0_hz > 0, scale(np.maximum(f0_hz, 1)), 0)
        np.savetxt(made(path), np.column_stack([time_s, values]), "%.4f", ",", header=header, comments="")
        return path


def made(path):
    """The path, once its folder exists."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def bare(samples, kind):
    return np.rint(samples * 32767).astype(kind).tobytes()


def nsp(samples, rate):
    """A file in the format of Kay's Computerized Speech Lab."""
    header = b"Jan 01 00:00:00 2000" + struct.pack("<IIhh", rate, len(samples), 32767, -1)
    body = b"HEDR" + struct.pack("<I", 32) + header + b"SDA_" + struct.pack("<I", 2 * len(samples))
    body += bare(samples, "<i2")
    return b"FORMDS16" + struct.pack("<I", len(body)) + body
