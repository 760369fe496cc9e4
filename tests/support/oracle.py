"""The published method, step by step at the audio rate. The fast analysis must agree with it."""

import numpy as np
from scipy.signal import fftconvolve

RATE, INTERVAL, PERIOD = 44100, 16384, 65536
POLARITIES = [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1]]


@np.errstate(divide="ignore", invalid="ignore")  # the modulation has nothing at high frequencies
def literal_curves(track, true_hz, units, target_hz):
    """Frequencies, and the powers of the linear, random and non-linear parts."""
    kept_hz = np.where(np.abs(track.f0_hz / target_hz - 1) <= 0.1, track.f0_hz, target_hz)
    measured_hz = np.interp(np.arange(len(true_hz)) / RATE, track.time_s, kept_hz)
    measured, true = (_pulses(1200 * np.log2(hz / target_hz), units) for hz in (measured_hz, true_hz))

    long = _long(measured) / _long(true)
    short = (np.fft.rfft(measured[..., :INTERVAL]) / np.fft.rfft(true[..., :INTERVAL])).mean(axis=0)
    nonlinear = short.var(axis=0, ddof=1)
    nonlinear[0] = nonlinear[1]
    frequency_hz = np.fft.rfftfreq(PERIOD, 1 / RATE)
    return (
        frequency_hz,
        np.abs(long.mean(axis=0)) ** 2,
        1.5 * long.var(axis=0, ddof=1),
        np.interp(frequency_hz, np.fft.rfftfreq(INTERVAL, 1 / RATE), nonlinear),
    )


def _pulses(cents, units):
    """Shaped (pair of periods, unit, sample)."""
    rise = np.linspace(0, 1, PERIOD)
    pulses = np.zeros((6, 3, PERIOD))
    for k, unit in enumerate(units):
        compressed = fftconvolve(cents, unit[::-1])[len(unit) // 2 :]
        for pair in range(6):
            earlier, later = compressed[(3 + pair) * PERIOD : (5 + pair) * PERIOD].reshape(2, PERIOD)
            blended = earlier * rise + later * (1 - rise)
            pulses[pair, k] = sum(
                sign * np.roll(blended, -j * INTERVAL) for j, sign in enumerate(POLARITIES[k])
            )
    return pulses


def _long(pulses):
    return np.fft.rfft(pulses[:, 0] + pulses[:, 1] + 2 * pulses[:, 2])
