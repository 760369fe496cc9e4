from functools import cache, partial

import mir_eval
import numpy as np
import pytest
import soundfile

from pitchgauge.capricep.measurement import measure
from pitchgauge.capricep.modulation import draw_modulation
from pitchgauge.signal.vowel import synthesize, voice
from pitchgauge.suite.materials import load_materials
from pitchgauge.suite.recipe import Recipe
from pitchgauge.tracks.track import Track
from support.extractors import run_adapter

METHODS = ["ncf", "cep", "lhs", "srh", "pef"]
classic = partial(run_adapter, "classic")


@cache
def vibrato_vowel(f0_hz):
    contour_hz = f0_hz * 2 ** (30 / 1200 * np.sin(2 * np.pi * 5 * np.arange(13230) / 44100))
    return voice(Recipe(f0_hz=f0_hz), contour_hz, load_materials()).samples


@cache
def measured_at_240_hz(name):
    audio, modulation = modulated_vowel()
    track = Track(*classic(name, audio.samples, audio.rate))
    return track, measure(track, modulation, target_hz=240, depth_cents=20).indices


@cache
def modulated_vowel():
    modulation = draw_modulation("default", 0, 0)
    return synthesize(Recipe(f0_hz=240), load_materials(), modulation), modulation


@pytest.mark.parametrize("name", METHODS)
def test_the_vowel_is_followed_over_the_whole_range(name):
    for f0_hz in [80, 90, 120, 170, 240, 320, 390]:
        np.testing.assert_allclose(classic(name, vibrato_vowel(f0_hz), 44100).f0_hz, f0_hz, rtol=0.04)
    wide = classic(name, vibrato_vowel(800), 44100, ceiling_hz=900.0)
    np.testing.assert_allclose(wide.f0_hz, 800, rtol=0.04)


@pytest.mark.parametrize("name", ["ncf", "cep"])
def test_whole_sample_lags_distort_far_more_than_an_interpolated_peak(name):
    track, indices = measured_at_240_hz(name)
    lags = 44100 / track.f0_hz
    np.testing.assert_allclose(lags, np.round(lags), atol=1e-9)
    assert indices.total_distortion_db > measured_at_240_hz("lhs")[1].total_distortion_db + 8


def test_frames_and_stamps_are_matlabs():
    samples = vibrato_vowel(240)
    last_samples = np.arange(2293, len(samples) + 1, 441)  # counted from 1
    np.testing.assert_allclose(classic("cep", samples, 44100).time_s, (last_samples - 1147) / 44100)
    stamped = classic("cep", samples, 44100, stamp_frame_end=True, shift_ms=-28.0)
    np.testing.assert_allclose(stamped.time_s, last_samples / 44100 - 0.028)


@pytest.mark.parametrize("name", METHODS)
def test_real_speech_is_mostly_read_within_half_a_semitone(reference, name):
    frames = classic(name, *soundfile.read(reference / "recordings" / "mic_F01_sa1.wav"))
    truth_hz = np.loadtxt(reference / "recordings" / "ref_F01_sa1.f0")[:, 0]
    time_s = 0.02 + 0.01 * np.arange(len(truth_hz))
    aligned = mir_eval.melody.to_cent_voicing(time_s, truth_hz, frames.time_s, frames.f0_hz)
    assert mir_eval.melody.raw_pitch_accuracy(*aligned) > 0.75


def test_a_window_shorter_than_the_longest_period_is_refused():
    with pytest.raises(ValueError, match="longer than a period"):
        classic("ncf", np.zeros(4000), 16000, window_ms=15.0)
