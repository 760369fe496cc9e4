"""Extractors that come from packages, in their real containers."""

import numpy as np
import pytest
import soundfile

import pitchgauge
from support.corpus import glide
from support.extractors import DATA, cents_apart, reference_track

pytestmark = pytest.mark.usefixtures("engine")


def extract(name, path, **settings):
    return pitchgauge.extract(name, path, settings=settings, runner="docker")


def test_ndf_follows_the_original_on_a_vowel_that_its_voicing_rejects():
    track = extract("ndf", DATA / "audio" / "fm_120_short.flac")
    label_s, original_hz = reference_track("NDF", "fm_120_short.raw")
    # The reference counts its frames from 1 ms, where STRAIGHT centres the first on 0.
    np.testing.assert_allclose(track.time_s, label_s - 0.001, atol=1e-7)
    assert np.all(track.f0_hz > 0)
    apart = cents_apart(track.f0_hz, original_hz)
    assert np.median(apart) < 0.1
    assert np.mean(apart < 1) > 0.99


def test_swipe_follows_the_original_on_speech():
    track = extract("swipe", DATA / "audio" / "speech.flac")
    time_s, original_hz = reference_track("SWIPEP", "speech")
    np.testing.assert_allclose(track.time_s, time_s, atol=1e-7)
    assert np.all(track.f0_hz > 0)
    apart = cents_apart(track.f0_hz, original_hz)
    assert np.mean(apart < 0.01) > 0.9
    assert apart.max() < 12.5  # the spacing of its candidates


@pytest.mark.parametrize(("paper_times", "late_s"), [(False, 0.0), (True, -0.015)])
def test_opensmile_times_place_a_glide(tmp_path, paper_times, late_s):
    rate, start_hz, octaves_per_s = 16000, 150, 1
    f0_hz = start_hz * 2 ** (octaves_per_s * np.arange(rate) / rate)
    phase = 2 * np.pi * np.cumsum(f0_hz) / rate
    soundfile.write(tmp_path / "glide.wav", 0.3 * sum(np.sin(k * phase) / k for k in range(1, 12)), rate)

    track = extract("opensmile-shs", tmp_path / "glide.wav", paper_times=paper_times)
    inner = slice(5, -5)
    reached_at_s = np.log2(track.f0_hz[inner] / start_hz) / octaves_per_s
    assert np.median(track.time_s[inner] - reached_at_s) == pytest.approx(late_s, abs=0.003)


def test_reaper_calls_noise_below_its_16_bits_unvoiced(tmp_path):
    noise = 4e-6 * np.random.default_rng(0).standard_normal(8000)
    soundfile.write(tmp_path / "faint.wav", noise, 16000, "PCM_24")
    track = extract("reaper", tmp_path / "faint.wav")
    np.testing.assert_array_equal(track.f0_hz, np.zeros(100))


def test_reaper_takes_a_long_step_at_any_length_of_file(tmp_path):
    """Its own table of frames is one too short at some lengths, which corrupts the heap."""
    for number in range(16):
        glide(tmp_path / f"in/{number}.wav", 190, duration_s=1 + 0.003 * number, reference=None)
    tracks = {}
    for step_ms in (8, 32):
        out = tmp_path / str(step_ms)
        table = pitchgauge.extract_folder(
            "reaper", tmp_path / "in", out, settings={"step_ms": step_ms}, runner="docker", jobs=1
        )
        tracks[step_ms] = [pitchgauge.read_track(out / name) for name in table["track"]]
    for fine, coarse in zip(*tracks.values(), strict=True):
        np.testing.assert_allclose(np.diff(coarse.time_s), 0.032)
        np.testing.assert_array_equal(coarse.f0_hz, fine.f0_hz[::4])
        assert coarse.f0_hz[16] == pytest.approx(190 * 2 ** (0.512 / 4), rel=0.015)


def test_pyin_takes_a_range_narrower_than_its_largest_jump(tmp_path):
    wav = glide(tmp_path / "a.wav", 185, duration_s=0.8, reference=None)
    track = extract("pyin", wav, floor_hz=186, ceiling_hz=222)
    assert track.f0_hz[30:50] == pytest.approx(185 * 2 ** (track.time_s[30:50] / 3.2), rel=0.01)
