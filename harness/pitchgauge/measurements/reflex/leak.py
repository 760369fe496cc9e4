"""Looks for the tone itself in the microphone's sound.

Each harmonic of the tone is sought in a band of its own, by correlation with the known waveform at every
delay. A voice at the tone's pitch would swamp that correlation. But a voice alone has a smooth amplitude, and
with a leak the two beat. So each band is searched twice: as it is, and with the part of smooth amplitude
taken away, which removes the voice and leaves half of the leak.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from pitchgauge.arrays import Audio, Complexes, Floats
from pitchgauge.measurements.reflex.bands import Bands
from pitchgauge.measurements.reflex.tone import ToneRecipe, make_tone

_AMPLITUDE_S = 0.15  # over which a voice's own amplitude counts as smooth
_NEARBY_HZ = 4.0
_PROMINENCE = 6.0  # of the tone's power over that of the best match that is left without it
_CLOCKS_PPM = (0, -50, 50, -100, 100, -150, 150, -200, 200)
_FAINTEST_DB = -60.0  # nothing fainter can matter


def find_leak_db(microphone: Audio, recipe: ToneRecipe, stretch: float | None) -> float | None:
    """The level of the harmonics that were found, against the rest of the sound. None if there are none.

    `stretch` is the recorder's clock against the player's, if a loop-back has shown it.
    """
    heard, played = Bands(microphone), Bands(_tone_by_clock(recipe, stretch or 1.0))
    rate = 50 * math.ceil(2 * recipe.f0_hz / 50)
    power = 0.0
    for harmonic in recipe.harmonics:
        centre_hz = round(harmonic * recipe.f0_hz)
        if centre_hz + recipe.f0_hz / 2 > heard.top_hz:
            break
        band, tone = (each.around(centre_hz, recipe.f0_hz / 2, rate) for each in (heard, played))
        shifts_hz = [0.0] if stretch else [centre_hz * ppm * 1e-6 for ppm in _CLOCKS_PPM]
        power += _leak_power(band, tone, rate, shifts_hz)
    whole = float(np.var(microphone.samples))
    level_db = 10 * math.log10(power / max(whole - power, whole / 100)) if power else -math.inf
    return level_db if level_db > _FAINTEST_DB else None


def _tone_by_clock(recipe: ToneRecipe, stretch: float) -> Audio:
    """As the recorder would have it. The rate is high enough for straight lines between the samples."""
    rate = 1000 * math.ceil(max(8, 6e-3 * recipe.harmonics[-1] * recipe.f0_hz))
    samples = make_tone(recipe.model_copy(update={"rate": rate})).samples
    index = np.arange(len(samples))
    return Audio(np.interp(index / stretch, index, samples), rate)


def _leak_power(band: Complexes, tone: Complexes, rate: int, shifts_hz: list[float]) -> float:
    def smooth(values: Floats) -> Floats:
        return gaussian_filter1d(values, _AMPLITUDE_S * rate)

    def beats(sound: Complexes) -> Complexes:
        return 2 * (sound - smooth(np.abs(sound)) * sound / (np.abs(sound) + 1e-30))

    for part in (beats, np.asarray):
        local = smooth(np.abs(part(band)) ** 2)
        weights = 1 / (local + 0.1 * np.median(local) + 1e-3 * local.mean() + 1e-30)
        placed = _best_placing(weights * part(band), tone, rate, shifts_hz)
        if size := _size(band, placed, weights, part, rate):
            return size**2 * float(np.mean(np.abs(placed) ** 2)) / 2
    return 0.0


def _best_placing(sound: Complexes, tone: Complexes, rate: int, shifts_hz: list[float]) -> Complexes:
    """The tone, at the delay and the shift in frequency at which it is most like the sound."""
    length = fft.next_fast_len(2 * (len(sound) + len(tone)) if len(shifts_hz) > 1 else len(sound) + len(tone))
    heard, played = fft.fft(sound, length), fft.fft(tone, length).conj()
    steps = sorted({round(shift_hz * length / rate) for shift_hz in shifts_hz})
    match = np.abs(fft.ifft([np.roll(heard, -step) * played for step in steps]))
    row, delay = np.unravel_index(match.argmax(), match.shape)
    placed = np.roll(np.pad(tone, (0, length - len(tone))), delay)[: len(sound)]
    return placed * np.exp(2j * np.pi * steps[row] * np.arange(len(sound)) / length)


def _size(
    band: Complexes, tone: Complexes, weights: Floats, part: Callable[[Complexes], Complexes], rate: int
) -> float:
    """The leak's amplitude over the tone's, or 0 if it does not stand out."""
    energy = weights @ np.abs(tone) ** 2
    if not energy:
        return 0.0
    leak = 0j
    for _ in range(4):
        leak += np.vdot(tone, weights * part(band - leak * tone)) / energy
    length = fft.next_fast_len(2 * len(band))
    nearby = np.abs(fft.fftfreq(length, 1 / rate)) < _NEARBY_HZ
    left = weights * part(band - leak * tone)
    others = np.abs(fft.fft(left * tone.conj(), length)[nearby]).max()
    # A very steady voice is much like a tone of small depth, but still more like a tone of none.
    steady = np.abs(fft.fft(weights * part(band) * np.abs(tone), length)).max() if part is np.asarray else 0
    found = abs(leak) * energy
    return abs(leak) if found > max(math.sqrt(_PROMINENCE) * others, steady) else 0.0
