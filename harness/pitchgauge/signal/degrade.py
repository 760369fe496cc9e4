"""What happens to a voice on its way to the extractor. Each step keeps the length and the time axis."""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.signal import butter, oaconvolve, resample_poly, sosfiltfilt

from pitchgauge.arrays import Audio, Floats
from pitchgauge.capricep.units import unit_capricep
from pitchgauge.errors import InputError

_TELEPHONE_HZ = (300, 3400)
_PINK_FROM_HZ = 20
_ROOM_VOLUME_M3 = 50
_MICROPHONE_DISTANCE_M = 0.3


def resample(audio: Audio, rate: int) -> Audio:
    if audio.rate == rate:
        return audio
    return Audio(resample_poly(audio.samples, rate, audio.rate, window=("kaiser", 12.0)), rate)


def allpass(audio: Audio, duration_s: float, random: np.random.Generator) -> Audio:
    """The same spectrum with another waveform."""
    unit = unit_capricep(random, duration_s=duration_s, rate=audio.rate, remove_spike=False)
    return _convolve(audio, unit, len(unit) // 2)


def reverberate(audio: Audio, response: Audio) -> Audio:
    """Filter by an impulse response, whose strongest sample (the direct sound) is put at time 0."""
    taps = resample(response, audio.rate).samples
    return _convolve(audio, taps, int(np.abs(taps).argmax()))


def _convolve(audio: Audio, taps: Floats, origin: int) -> Audio:
    return Audio(oaconvolve(audio.samples, taps)[origin:][: len(audio.samples)], audio.rate)


def model_room(decay_s: float, rate: int, random: np.random.Generator) -> Audio:
    """The direct sound and a tail of decaying noise, as strong as Sabine's theory has it in a small room."""
    time_s = np.arange(1, max(2, round(1.5 * decay_s * rate))) / rate
    tail = random.standard_normal(len(time_s)) * 10 ** (-3 * (time_s - time_s[0]) / decay_s)
    critical_distance_m = 0.057 * np.sqrt(_ROOM_VOLUME_M3 / decay_s)
    tail *= _MICROPHONE_DISTANCE_M / critical_distance_m / np.linalg.norm(tail)
    return Audio(np.concatenate([[1.0], tail]), rate)


def telephone(audio: Audio) -> Audio:
    sections = butter(4, _TELEPHONE_HZ, "bandpass", fs=audio.rate, output="sos")
    return Audio(sosfiltfilt(sections, audio.samples), audio.rate)


def add_noise(audio: Audio, noise: Audio | str, snr_db: float, random: np.random.Generator) -> Audio:
    """Add "white" or "pink" noise, or a looped recording. The SNR compares powers over the whole file."""
    length = len(audio.samples)
    if isinstance(noise, Audio):
        loop = resample(noise, audio.rate).samples
        added = np.resize(np.roll(loop, -random.integers(len(loop))), length)
    elif noise == "pink":
        added = _pink(length, audio.rate, random)
    else:
        added = random.standard_normal(length)
    if not added.any():
        raise InputError("the stretch of the noise file that was drawn is silent; cut its silence out")
    scale = np.linalg.norm(audio.samples) / np.linalg.norm(added) * 10 ** (-snr_db / 20)
    return Audio(audio.samples + scale * added, audio.rate)


def _pink(length: int, rate: int, random: np.random.Generator) -> Floats:
    padded = fft.next_fast_len(max(length, rate), real=True)
    return fft.irfft(fft.rfft(random.standard_normal(padded)) * _pink_gain(padded, rate), padded)[:length]


def _pink_gain(length: int, rate: int) -> Floats:
    frequency_hz = fft.rfftfreq(length, 1 / rate)
    return (frequency_hz >= _PINK_FROM_HZ) / np.sqrt(np.maximum(frequency_hz, _PINK_FROM_HZ))


def endless_noise(noise: Audio | str, rate: int, random: np.random.Generator) -> Callable[[int], Floats]:
    """The noise of `add_noise` as a stream: each call gives the next so many samples."""
    if isinstance(noise, Audio):
        loop = resample(noise, rate).samples
        place = int(random.integers(len(loop)))

        def looped(count: int) -> Floats:
            nonlocal place
            place += count
            return loop[np.arange(place - count, place) % len(loop)]

        return looped
    if noise != "pink":
        return lambda count: random.standard_normal(count)
    taps = fft.fftshift(fft.irfft(_pink_gain(rate, rate), rate)) * np.hanning(rate)
    white = random.standard_normal(rate - 1)

    def filtered(count: int) -> Floats:
        nonlocal white
        white = np.concatenate([white[1 - rate :], random.standard_normal(count)])
        return oaconvolve(white, taps, "valid")

    return filtered
