"""What the extractors of these three images promise alike."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pitchgauge.capricep.measurement import measure
from pitchgauge.capricep.modulation import modulation_from_units
from pitchgauge.signal.vowel import synthesize
from pitchgauge.suite.materials import load_materials
from pitchgauge.suite.recipe import Recipe
from pitchgauge.tracks.track import Track
from support.extractors import DATA, run_adapter

IMAGE_OF = {"rapt": "voicebox", "pefac": "voicebox", "srh-covarep": "covarep"} | dict.fromkeys(
    ["ncf", "cep", "lhs", "srh", "pef"], "classic"
)
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_extractor = pytest.mark.parametrize("name", IMAGE_OF)


def extract(name, samples, rate, **settings):
    return run_adapter(IMAGE_OF[name], name, samples, rate, **settings)


def buzz(f0_hz, rate):
    phase = 2 * np.pi * f0_hz * np.arange(rate // 4) / rate
    noise = np.random.default_rng(0).normal(0, 0.01, len(phase))
    return noise + sum(np.sin(k * phase) / k for k in range(1, int(3800 / f0_hz)))


@every_extractor
@settings(max_examples=5)
@given(st.floats(100, 240), st.sampled_from([8000, 11025, 16000, 48000, 96000]), st.integers(-30, 0))
def test_a_buzz_reads_true_at_any_rate_and_level(name, f0_hz, rate, exponent):
    frames = extract(name, 2.0**exponent * buzz(f0_hz, rate), rate)
    assert np.median(frames.f0_hz) == pytest.approx(f0_hz, rel=0.02)


@every_extractor
@pytest.mark.parametrize("rate", [8000, 44100])
def test_silence_is_unvoiced_and_odd_input_gives_a_sound_track(name, rate):
    assert not extract(name, np.zeros(rate // 4), rate).f0_hz.any()
    noise = np.random.default_rng(0).normal(size=rate // 4)
    gap = np.concatenate([buzz(150, rate), np.zeros(rate // 4), buzz(150, rate)])
    for samples in [np.full(rate // 4, 0.3), 1e-12 * noise, noise[: rate // 20], noise[:1], gap]:
        time_s, f0_hz, _ = extract(name, samples, rate)
        assert len(time_s) == len(f0_hz) > 0
        assert np.all(np.diff(time_s) > 0)
        assert np.all((f0_hz == 0) | ((f0_hz > 45) & (f0_hz < 520)))
    assert not f0_hz[np.abs(time_s - 0.375) < 0.04].any()
    assert np.median(f0_hz[time_s > 0.55]) == pytest.approx(150, rel=0.02)


@every_extractor
def test_block_size_changes_nothing(name, monkeypatch):
    samples = np.concatenate([buzz(120, 16000), buzz(170, 16000)])
    usual = extract(name, samples, 16000)
    monkeypatch.setattr("pitchdsp.framing._VALUES_PER_BLOCK", 5000)
    np.testing.assert_allclose(extract(name, samples, 16000).f0_hz, usual.f0_hz, rtol=1e-9)


@every_extractor
@pytest.mark.parametrize(
    ("nonsense", "complaint"),
    [
        ({"floor_hz": 600.0}, "below ceiling_hz"),
        ({"floor_hz": 0.0}, "above 0"),
        ({"ceiling_hz": 9000.0}, "half the sampling rate"),
        ({"step_ms": 0.0}, "step_ms"),
        ({"step_ms": float("nan")}, "step_ms"),
    ],
)
def test_nonsense_is_refused_by_name(name, nonsense, complaint):
    with pytest.raises(ValueError, match=complaint):
        extract(name, np.zeros(4000), 16000, **nonsense)


@pytest.mark.parametrize(("name", "bandwidth_hz"), [("rapt", 21.2), ("pefac", 7.1), ("srh-covarep", 8.8)])
def test_a_ports_bandwidth_is_its_originals(published_vowel, name, bandwidth_hz):
    audio, modulation = published_vowel
    track = Track(*extract(name, audio.samples, audio.rate))
    measured = measure(track, modulation, target_hz=240, depth_cents=20)
    assert measured.indices.bandwidth_hz == pytest.approx(bandwidth_hz, rel=0.01)


@pytest.fixture(scope="module")
def published_vowel():
    with np.load(DATA / "analysis" / "units.npz") as archive:
        modulation = modulation_from_units("published", archive["units"])
    return synthesize(Recipe(f0_hz=240, method="published"), load_materials(), modulation), modulation
