"""Filtered Praat, eGeMAPS, FCPE, PESTO, Essentia and Snack, in their real containers."""

import numpy as np
import pytest
import soundfile

import pitchgauge
from support.extractors import DATA, cents_apart, reference_track

pytestmark = pytest.mark.usefixtures("engine")

SPEECH = DATA / "audio" / "speech.flac"


def extract(name, path, **settings):
    return pitchgauge.extract(name, path, settings=settings, runner="docker")


def write_tone(path, f0_hz, rate, harmonics=8):
    phase = 2 * np.pi * np.cumsum(f0_hz) / rate
    soundfile.write(path, 0.3 * sum(np.sin(k * phase) / k for k in range(1, harmonics + 1)), rate, "PCM_24")
    return path


@pytest.mark.parametrize(("name", "stamped_early_s"), [("fcpe", 0), ("pesto", 0), ("egemaps", 0.03)])
def test_gives_the_track_of_its_authors_package(name, stamped_early_s):
    track = extract(name, SPEECH)
    time_s, original_hz = reference_track(name.upper(), "speech")
    np.testing.assert_allclose(track.time_s, time_s + stamped_early_s, atol=2e-5)
    np.testing.assert_array_equal(track.f0_hz > 0, original_hz > 0)
    assert cents_apart(track.f0_hz, original_hz).max() < 0.05


def test_filtered_praat_hears_a_voice_under_loud_hiss(tmp_path):
    rate = 16000
    time_s = np.arange(rate) / rate
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(rate))
    spectrum[:2000] = 0  # the filter is 190 dB down at 2 kHz
    voice = 0.02 * np.sin(2 * np.pi * 150 * time_s)
    soundfile.write(tmp_path / "hiss.wav", voice + 0.2 * np.fft.irfft(spectrum), rate, "PCM_24")
    track = extract("praat-filtered", tmp_path / "hiss.wav")
    np.testing.assert_allclose(np.diff(track.time_s), 0.015, atol=1e-7)
    np.testing.assert_allclose(track.f0_hz[1:-1], 150, rtol=0.001)


@pytest.mark.parametrize("name", ["praat-filtered", "egemaps"])
def test_a_raised_ceiling_reaches_a_soprano(tmp_path, name):
    track = extract(name, write_tone(tmp_path / "c6.wav", np.full(24000, 1050), 48000), ceiling_hz=1150)
    assert np.median(track.f0_hz) == pytest.approx(1050, rel=0.005)


@pytest.mark.parametrize("name", ["fcpe", "pesto", "melodia", "yinfft", "egemaps"])
def test_follows_a_glide_to_the_end_of_a_telephone_recording(tmp_path, name):
    rate = 8000
    track = extract(name, write_tone(tmp_path / "glide.wav", 200 * 2 ** (np.arange(rate) / rate / 2), rate))
    assert 0.95 < track.time_s[-1] <= 1
    inner = (track.time_s > 0.1) & (track.time_s < 0.9)
    assert np.all(track.f0_hz[inner] > 0)
    assert cents_apart(track.f0_hz[inner], 200 * 2 ** (track.time_s[inner] / 2)).max() < 25


def test_snack_is_early_by_half_a_period_at_its_manuals_times(tmp_path):
    rate = 22050  # at which 10 ms is not a whole number of samples
    glide = write_tone(tmp_path / "glide.wav", 100 * 2 ** (np.arange(2 * rate) / rate / 2), rate)
    track = extract("snack", glide)
    time_s, f0_hz = track.time_s[5:-5], track.f0_hz[5:-5]
    reached_at_s = 2 * np.log2(f0_hz / 100)
    assert np.median(time_s + 0.5 / f0_hz - reached_at_s) == pytest.approx(0, abs=0.001)
