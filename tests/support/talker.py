"""A simulated participant, who holds a vowel and answers the tone's pitch with a known gain and delay."""

from dataclasses import dataclass, replace

import numpy as np
import soundfile
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from scipy.signal import fftconvolve, lfilter, sosfilt

from pitchgauge.measurements.reflex.contour import voice_contour
from pitchgauge.measurements.reflex.loopback import Timing
from pitchgauge.measurements.reflex.tone import make_tone, tone_cents
from pitchgauge.measurements.reflex.trial import measure_trial
from pitchgauge.signal.warp import Warp, warped
from pitchgauge.tracks.track import Track

STEP_S = 0.001
FORMANTS_HZ = {"a": (730, 1090, 2440), "e": (530, 1840, 2480), "i": (290, 2250, 3000), "u": (320, 870, 2240)}
_BANDWIDTHS_HZ = (80, 100, 150)
_WINDOW_TERMS = (0.2624710164, 0.4265335164, 0.2250165621, 0.0726831633, 0.0125124215, 0.0007833203)


@dataclass(frozen=True)
class Talker:
    gain: float = -0.2
    delay_s: float = 0.12
    smoothing: tuple[float, ...] = (1.0,)  # an impulse response, a value every STEP_S
    off_target_cents: float = 0.0
    drift_cents: float = 0.0  # over the take
    wander_cents: float = 0.0  # RMS, below about 1 Hz
    tremor_cents: float = 0.0  # RMS, near 5.5 Hz
    jitter_cents: float = 0.0  # RMS, up to about 60 Hz
    starts_s: float = 0.0  # on the tone's clock, like the breaths
    breaths_s: tuple[tuple[float, float], ...] = ()
    vowel: str = "a"
    noise_db: float = -50.0
    seed: int = 0

    def truth(self):
        """The gain and the latency in ms: the peak of the talker's answer to the stimulus pulse."""
        time_s = np.arange(-92, 93) * STEP_S
        pulse = np.cos(np.outer(2 * np.pi * time_s * 44100 / 8192, np.arange(6))) @ _WINDOW_TERMS
        answer = np.convolve(pulse, self.smoothing)
        at = answer.argmax()
        before, top, after = answer[at - 1 : at + 2]
        peak = at + (before - after) / (2 * (before - 2 * top + after))
        return self.gain * top, 1000 * (self.delay_s + time_s[0] + peak * STEP_S)

    def cents(self, recipe, time_s):
        """From the target, at times that are STEP_S apart on the tone's clock."""
        heard_s = time_s - self.delay_s
        heard = np.where(heard_s < recipe.duration_s, tone_cents(recipe, heard_s), 0)
        return self.gain * fftconvolve(heard, self.smoothing)[: len(heard)] + self.own_cents(time_s)

    def own_cents(self, time_s):
        random, count = np.random.default_rng([self.seed, 0]), len(time_s)

        def noise(rms, shape):
            shaped = shape(random.standard_normal(count + 4000))[2000:-2000]
            return rms * shaped / shaped.std()

        radius, angle = np.exp(-np.pi * 1.5 * STEP_S), 2 * np.pi * 5.5 * STEP_S
        cents = (
            self.off_target_cents
            + self.drift_cents * np.linspace(-0.5, 0.5, count)
            + noise(self.wander_cents, lambda white: lfilter([1], [1, -np.exp(-np.pi * STEP_S)], white))
            + noise(
                self.tremor_cents,
                lambda white: lfilter([1], [1, -2 * radius * np.cos(angle), radius**2], white),
            )
            + noise(self.jitter_cents, lambda white: gaussian_filter1d(white, 2))
        )
        for _, end_s in self.breaths_s:  # the voice comes back from below, and at another pitch
            since_s = np.maximum(time_s - end_s, 0)
            cents += (since_s > 0) * (random.normal(0, 30) - 80 * np.exp(-since_s / 0.04))
        return cents

    def sounding(self, time_s):
        sounding = time_s >= self.starts_s
        for start_s, end_s in self.breaths_s:
            sounding &= (time_s < start_s) | (time_s > end_s)
        return sounding

    def voice(self, recipe, rate, *, lead_s=0.0, tail_s=0.0):
        """What the microphone gets, from `lead_s` before the tone starts to `tail_s` after it ends."""
        time_s = np.arange(-lead_s, recipe.duration_s + tail_s, STEP_S)
        fine_s = np.arange(round((lead_s + recipe.duration_s + tail_s) * rate)) / rate - lead_s
        f0_hz = recipe.voice_target_hz * np.exp2(np.interp(fine_s, time_s, self.cents(recipe, time_s)) / 1200)
        harmonics = np.arange(1, max(2, int(min(5000, 0.48 * rate) / f0_hz.max()) + 1))
        cycle = fft.irfft(np.concatenate([[0], -1j / harmonics]), 2**14)
        source = np.interp(
            np.cumsum(f0_hz / rate) % 1 * 2**14, np.arange(2**14 + 1), np.append(cycle, cycle[0])
        )
        source *= np.interp(fine_s, time_s, gaussian_filter1d(self.sounding(time_s).astype(float), 8))
        radius = np.exp(-np.pi * np.array(_BANDWIDTHS_HZ) / rate)
        first = -2 * radius * np.cos(2 * np.pi * np.array(FORMANTS_HZ[self.vowel]) / rate)
        voice = sosfilt([[1, 0, 0, 1, one, two] for one, two in zip(first, radius**2, strict=True)], source)
        voice *= 0.3 / np.abs(voice).max()
        hiss = np.random.default_rng([self.seed, 1]).standard_normal(len(voice))
        return voice + hiss * voice.std() * 10 ** (self.noise_db / 20)


def drawn_talker(seed, *, steady=False):
    """Half follow with a pure delay, and half through a moving average, Hann window, lag or resonator."""
    random = np.random.default_rng([seed, 2])
    width, time = round(random.uniform(20, 90)), np.arange(600)
    filters = [np.ones(width), np.hanning(2 * width), np.exp(-2 * time / width)]
    filters.append(np.exp(-time / width) * np.sin(2 * np.pi * random.uniform(4, 8) * time * STEP_S))
    smoothing = filters[random.integers(4)] if random.random() < 0.5 else np.ones(1)
    talker = Talker(
        gain=-random.uniform(0.05, 0.5),
        delay_s=random.uniform(0.08, 0.2),
        smoothing=tuple(smoothing / smoothing.sum()),
        off_target_cents=random.uniform(-1200, 1200),
        vowel=random.choice(list(FORMANTS_HZ)),
        seed=seed,
    )
    breath_s = random.uniform(4, 17)
    return (
        talker
        if steady
        else replace(
            talker,
            drift_cents=random.uniform(-200, 200),
            wander_cents=random.uniform(3, 20),
            tremor_cents=random.uniform(1, 6),
            jitter_cents=random.uniform(2, 12),
            starts_s=random.uniform(0, 3),
            breaths_s=((breath_s, breath_s + random.uniform(0.4, 1.5)),),
            noise_db=-30,
        )
    )


def exact_trial(recipe, talker, *, lead_s=0.0, timed=True):
    """The analysis of the talker's true pitch, with no sound and no extractor."""
    time_s = np.arange(-lead_s, recipe.duration_s, STEP_S)
    f0_hz = recipe.voice_target_hz * np.exp2(talker.cents(recipe, time_s) / 1200) * talker.sounding(time_s)
    contour = voice_contour(Track(time_s + lead_s, f0_hz), np.ones(len(f0_hz)), recipe.voice_target_hz)
    return measure_trial(contour, recipe, Timing(lead_s) if timed else None)


def take(recipe, talker, *, rate=16000, lead_s=0.5, tail_s=0.3, leak_db=None, clock_ppm=0.0):
    """The microphone and the loop-back, as columns. The leak's level is against the voice's."""
    voice = talker.voice(recipe, rate, lead_s=lead_s, tail_s=tail_s)
    tone = make_tone(recipe.model_copy(update={"rate": rate})).samples
    tone = np.pad(tone, (round(lead_s * rate), len(voice)))[: len(voice)]
    if leak_db is not None:
        voice = voice + np.roll(tone, round(0.001 * rate)) * voice.std() / tone.std() * 10 ** (leak_db / 20)
    both = np.stack([voice, tone], axis=1)
    if clock_ppm:  # the same sound in more samples
        length = fft.next_fast_len(len(both), real=True)
        both = fft.irfft(fft.rfft(both, length, axis=0), round(length * (1 + clock_ppm * 1e-6)), axis=0)
    return both[: len(voice)] / max(1, 1.01 * np.abs(both).max())


def write_take(path, recipe, talker, *, channels=(0, 1), rate=16000, **options):
    """`channels` orders the microphone (0) and the loop-back (1)."""
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, take(recipe, talker, rate=rate, **options)[:, list(channels)], rate, "PCM_24")
    return path


def write_vowel_take(path, recipe, vowel, *, at_s=2.0, gain=0.0, delay_s=0.12):
    """A recorded vowel that starts `at_s` into the tone, with a reply warped into it, and the loop-back."""
    if gain:
        time_s = np.arange(0, vowel.duration_s, 1 / 8000) + at_s
        vowel = warped(vowel, Warp.along_copy(gain * tone_cents(recipe, time_s - delay_s), 8000))
    tone = make_tone(recipe.model_copy(update={"rate": vowel.rate})).samples
    voice = np.pad(vowel.samples, (round(at_s * vowel.rate), len(tone)))[: len(tone)]
    soundfile.write(path, np.stack([0.9 * voice, tone], axis=1), vowel.rate, "PCM_24")
    return path
