"""What is done to the sound: finding the voice, the copies, and the sample."""

import numpy as np
import pytest
import soundfile
from benchmarks import probe_vowel
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from pitchgauge.arrays import Audio
from pitchgauge.measurements.probe.change import FRAME_RATE
from pitchgauge.measurements.probe.formants import warped_with_fixed_formants
from pitchgauge.measurements.probe.sample import draw_sample
from pitchgauge.measurements.probe.voicing import rough_pitch_hz
from pitchgauge.recordings.finding import find_corpus
from pitchgauge.signal.warp import Warp
from pitchgauge.tracks.track import Track
from support.voices import is_voiced, made_voice, melody_hz

STEADY = Track(np.zeros(1), np.full(1, 100.0))


@settings(max_examples=12)
@given(st.floats(65, 1000), st.sampled_from([8000, 11025, 44100, 96000]), st.sampled_from([1e-3, 1, 30]))
def test_the_voice_is_found_at_any_pitch_rate_and_level(mean_hz, rate, gain):
    clipped = Audio(np.clip(gain * made_voice(mean_hz, 1.2, rate).samples, -1, 1), rate)
    time_s = np.arange(300) / FRAME_RATE
    found_hz = rough_pitch_hz(clipped, len(time_s))
    assert np.mean((found_hz > 0) == is_voiced(time_s)) > 0.85
    assert np.median((found_hz / melody_hz(time_s, mean_hz))[found_hz > 0]) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("poles", [[], [0.995], [0.96, 0.96]], ids=["white", "brown", "rumble"])
def test_noise_holds_no_voice(poles):
    noise = lfilter([1], np.poly(poles), np.random.default_rng(0).standard_normal(128000))
    assert not rough_pitch_hz(Audio(noise, 16000), 2000).any()


@pytest.mark.parametrize("offset", [0, 0.3])
def test_silence_holds_no_voice(offset):
    assert not rough_pitch_hz(Audio(np.full(16000, offset), 16000), 250).any()


def test_with_no_change_fixed_formants_leave_the_sound_as_it_is():
    audio = made_voice(140, 1.0, 22050)
    [copy] = warped_with_fixed_formants(audio, [Warp.along_recording(np.zeros(4000), 4000)], STEADY)
    assert np.std(copy.samples - audio.samples[: len(copy.samples)]) < 1e-3 * np.std(audio.samples)


def test_a_fixed_formant_stays_while_the_pitch_rises():
    pole = np.exp((-np.pi * 150 + 2j * np.pi * 1000) / 16000)
    voice = Audio(lfilter([1], np.poly([pole, pole.conj()]).real, np.arange(16000) % 160 == 0), 16000)
    raised = Warp.along_recording(np.full(4000, 1200 * np.log2(1.25)), 4000)
    [copy] = warped_with_fixed_formants(voice, [raised], STEADY)
    level = np.abs(np.fft.rfft(copy.samples[2000:10000] * np.hanning(8000)))  # every 2 Hz
    assert 2 * level.argmax() == 1000
    assert level[375] > 100 * level[400]  # the harmonics are 125 Hz apart now, and no longer 100


def test_the_floor_on_the_synthetic_vowel_is_above_60_db():
    """Given the true f0, and given the first harmonic of the warped sound itself."""
    assert probe_vowel.floor("moving")["slow_snr_db"].min() > 60


def test_a_sample_is_bounded_and_spread_over_the_files(tmp_path):
    for name, duration_s in {"long": 100, "a": 2, "b": 2, "c": 20}.items():
        soundfile.write(tmp_path / f"{name}.flac", np.zeros(8000 * duration_s), 8000)
    recordings = find_corpus(tmp_path, references=False).recordings

    def seconds(minutes, seed=0):
        taken = draw_sample(recordings, minutes, seed).recordings
        return {name: each.excerpt_s * len(each.starts_s) for name, each in taken.items()}

    assert list(seconds(None).values()) == pytest.approx([2, 2, 20, 100], abs=0.02)
    assert len(seconds(0.5)) == 4
    assert 30 <= sum(seconds(0.5).values()) < 38
    assert len({tuple(seconds(0.01, seed)) for seed in range(12)}) > 2
    fewer, more = (draw_sample(recordings, minutes, 0).recordings["long.flac"] for minutes in (0.5, 1))
    assert set(fewer.starts_s) < set(more.starts_s)
