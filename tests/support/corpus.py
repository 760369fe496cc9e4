"""Recordings whose f0 is known. The fixtures of format 1 were scored on `glide`, so it must not change."""

import numpy as np
import soundfile

RATE = 16000
PAUSE_S = 0.2


def glide(path, f0_hz, *, duration_s=1.5, reference=".csv"):
    """A vowel that rises by three semitones between two pauses, with its true track beside it."""
    time_s = np.arange(round(duration_s * RATE)) / RATE
    true_hz = f0_hz * np.exp2(time_s / duration_s / 4)
    voiced = (time_s >= PAUSE_S) & (time_s < duration_s - PAUSE_S)
    phase = 2 * np.pi * np.cumsum(true_hz) / RATE
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, voiced * sum(0.2 * np.sin(k * phase) / k for k in range(1, 11)), RATE)
    if reference:
        frames = np.column_stack([time_s, true_hz * voiced])[:: RATE // 100]
        np.savetxt(path.with_suffix(reference), frames, "%.3f", ",", header="time_s,f0_hz", comments="")
    return path


def record_room(signal, path):
    """The signal with one echo and a little hiss, as in the room fixture of format 1."""
    played, rate = soundfile.read(signal)
    heard = 0.5 * np.pad(played, (rate, 160)) + 0.2 * np.pad(played, (rate + 160, 0))
    soundfile.write(path, heard + 1e-4 * np.random.default_rng(0).standard_normal(len(heard)), rate, "PCM_24")
    return path
