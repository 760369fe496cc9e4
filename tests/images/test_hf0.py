"""hf0: the decoder in this process, and the whole extractor, network included, in its container."""

import sys
from unittest import mock

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import pitchgauge
from pitchdsp import resample
from pitchgauge.locations import IMAGES
from support.extractors import DATA, cents_apart, reference_audio, reference_track

with mock.patch.object(sys, "path", [str(IMAGES / "hf0"), *sys.path]):
    from hf0_decoder import decode, without_outliers
    from hf0_features import RATE, correlations, frame_centres_s, frame_count

PAPER_EDGES_HZ = [50, 75, 100, 150, 200, 300, 400, 600, 800]
REFERENCE_LABELS_EARLY_S = 0.005


def band_of(f0_hz):
    return np.digitize(f0_hz, PAPER_EDGES_HZ)


def nearest(time_s, values, wanted_s):
    return values[np.rint(np.interp(wanted_s, time_s, np.arange(len(time_s)))).astype(int)]


def original_at(name, time_s):
    labels_s, f0_hz = reference_track("HF0", name)
    centres_s = labels_s + REFERENCE_LABELS_EARLY_S
    return np.where(time_s < centres_s[-1] + 0.001, nearest(centres_s, f0_hz, time_s), 0.0)


def harmonic_tone(f0_hz, duration_s):
    harmonics = np.arange(1, int(4000 / f0_hz))
    phases = 2 * np.pi * f0_hz * np.outer(np.arange(round(duration_s * RATE)) / RATE, harmonics)
    return 0.2 * np.sin(phases) @ (1 / harmonics)


@given(f0_hz=st.floats(76, 799), gain=st.floats(1e-4, 1), offset=st.floats(-0.1, 0.1))
def test_decoder_finds_a_tone_in_its_band_at_any_level(f0_hz, gain, offset):
    samples = gain * (harmonic_tone(f0_hz, 0.25) + offset)
    classes = np.zeros(frame_count(len(samples)), int)
    classes[-5:] = band_of(f0_hz)
    found_hz = decode(samples, classes)
    assert not found_hz[:-5].any()
    assert found_hz[-5:] == pytest.approx(f0_hz, rel=0.005)


def test_lowest_band_is_unvoiced():
    samples = harmonic_tone(65, 0.25)
    assert not decode(samples, np.full(frame_count(len(samples)), band_of(65))).any()


@pytest.mark.parametrize("value", [0.0, 0.3])
def test_a_constant_has_no_correlation(value):
    assert not correlations(np.full(1600, value), np.arange(6)).any()


def test_median_mends_outliers_and_gaps_and_leaves_small_movements():
    track_hz = np.array([200.0] * 8 + [400, 200, 0, 200, 215] + [200] * 8)
    assert without_outliers(track_hz, 11, 20).tolist() == [200] * 12 + [215] + [200] * 8


@pytest.mark.parametrize("name", ["fm_120_short", "fm_240_short", "speech"])
def test_decoder_matches_the_original_given_its_bands(name):
    samples = resample(*reference_audio(name), RATE)
    original_hz = original_at(name, frame_centres_s(np.arange(frame_count(len(samples)))))
    # A repeated value was copied by the running median, so it tells neither that frame's band nor its f0.
    values_hz, counts = np.unique(original_hz, return_counts=True)
    original_hz[np.isin(original_hz, values_hz[counts > 1])] = 0
    found_hz = decode(samples, band_of(original_hz))
    cents = cents_apart(found_hz, original_hz)
    print(f"{name}: median {np.median(cents):.4f} cent, {np.mean(cents < 1):.1%} within 1 cent")
    assert len(cents) >= 0.95 * np.count_nonzero(original_hz)
    assert np.median(cents) < 0.05
    assert np.mean(cents < 1) >= 0.95


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("name", ["fm_120_short", "fm_240_short", "speech"])
def test_agrees_with_the_original(name):
    track = pitchgauge.extract("hf0", DATA / "audio" / f"{name}.flac", runner="docker")
    original_hz = original_at(name, track.time_s)
    cents = cents_apart(track.f0_hz, original_hz)
    same_voicing = np.mean((track.f0_hz > 0) == (original_hz > 0))
    print(
        f"{name}: same voicing {same_voicing:.1%}, median {np.median(cents):.4f} cent, "
        f"{np.mean(cents < 1):.1%} within 1 cent"
    )
    assert same_voicing >= 0.9
    assert np.median(cents) < 0.05
    assert np.mean(cents < 1) >= 0.95


def sung_truth(folder):
    return np.loadtxt(folder / "vocadito_1_f0.csv", delimiter=",", unpack=True)


def spoken_truth(folder):
    f0_hz = np.loadtxt(folder / "ref_F01_sa1.f0")[:, 0]
    return 0.02 + 0.01 * np.arange(len(f0_hz)), f0_hz


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize(("name", "truth"), [("vocadito_1", sung_truth), ("mic_F01_sa1", spoken_truth)])
def test_right_band_in_real_recordings(reference, name, truth):
    """The band is that of the reported f0, and a voiced frame reported as unvoiced is wrong."""
    folder = reference / "recordings"
    track = pitchgauge.extract("hf0", folder / f"{name}.wav", runner="docker")
    true_hz = nearest(*truth(folder), track.time_s)
    right = band_of(track.f0_hz) == band_of(true_hz)
    voiced = true_hz > 0
    unvoiced_found = np.mean(track.f0_hz[~voiced] == 0)
    print(f"{name}: right band in {right[voiced].sum()} of {voiced.sum()}, unvoiced {unvoiced_found:.1%}")
    assert right[voiced].mean() >= 0.9
    assert unvoiced_found >= 0.8


@pytest.mark.usefixtures("engine")
def test_every_reported_band_and_neither_noise_nor_silence(tmp_path):
    tones_hz = [80, 125, 175, 250, 350, 500, 780]
    noise = 0.1 * np.random.default_rng(0).standard_normal(RATE)
    parts = [*(harmonic_tone(f0_hz, 1) for f0_hz in tones_hz), noise, np.zeros(RATE)]
    soundfile.write(tmp_path / "tones.wav", np.concatenate(parts), RATE)
    track = pitchgauge.extract("hf0", tmp_path / "tones.wav", runner="docker")
    inside = np.abs(track.time_s % 1 - 0.5) < 0.35
    expected_hz = np.array([*tones_hz, 0, 0])[track.time_s[inside].astype(int)]
    assert track.f0_hz[inside] == pytest.approx(expected_hz, rel=0.005)
