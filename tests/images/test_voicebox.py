import numpy as np
import pytest

from support.extractors import reference_audio, reference_track, run_adapter

INPUTS = ["fm_120_short", "fm_240_short", "speech"]


def harmonics(f0_hz, rate):
    """A tone that follows a contour with a value a sample."""
    phase = 2 * np.pi * np.cumsum(f0_hz) / rate
    return sum(np.cos(k * phase) / k for k in range(1, 5))


@pytest.mark.parametrize("audio", INPUTS)
@pytest.mark.parametrize(
    ("name", "suffix", "settings"),
    [("rapt", "", {}), ("pefac", "", {}), ("pefac", ".raw", {"voicing": False})],
)
def test_every_frame_is_the_originals(audio, name, suffix, settings):
    frames = run_adapter("voicebox", name, *reference_audio(audio), **settings)
    time_s, f0_hz = reference_track(name.upper(), audio + suffix)
    np.testing.assert_allclose(frames.time_s, time_s, atol=1e-7)
    np.testing.assert_allclose(frames.f0_hz, f0_hz, rtol=5e-8)  # under 0.0001 cent, and the same zeros


@pytest.mark.parametrize(
    ("f0_hz", "ceiling_hz", "read_hz"), [(350, 500.0, 350), (390, 500.0, 195), (830, 1250.0, 830)]
)
def test_rapt_stops_short_of_its_nominal_ceiling(f0_hz, ceiling_hz, read_hz):
    samples = harmonics(np.full(11025, f0_hz), 44100)
    frames = run_adapter("voicebox", "rapt", samples, 44100, ceiling_hz=ceiling_hz)
    assert np.median(frames.f0_hz) == pytest.approx(read_hz, rel=0.005)


def test_rapt_labels_are_late_by_what_its_framing_implies():
    glide_hz = 200 + 80 * np.arange(44100) / 44100
    frames = run_adapter("voicebox", "rapt", harmonics(glide_hz, 44100), 44100)
    lateness_s = np.median(frames.time_s - (frames.f0_hz - 200) / 80)
    step, window, period = 440, 330, 44100 / 240
    assert lateness_s == pytest.approx((3 * step - window - period) / 2 / 44100, abs=0.001)


def test_pefac_equalises_a_long_recording_by_its_neighbourhood_alone(monkeypatch):
    rate = 8000
    samples = harmonics(150 + 30 * np.sin(np.arange(8 * rate) * 5 / rate), rate)
    samples += np.random.default_rng(0).normal(0, 0.5, len(samples))
    usual = run_adapter("voicebox", "pefac", samples, rate)
    samples[: 2 * rate] *= 30
    monkeypatch.setattr("pitchdsp.framing._VALUES_PER_BLOCK", 2**16)
    changed = run_adapter("voicebox", "pefac", samples, rate)
    far, near = usual.time_s > 3.6, (usual.time_s > 2.1) & (usual.time_s < 3.3)
    np.testing.assert_allclose(changed.confidence[far], usual.confidence[far], rtol=1e-6)
    assert changed.confidence[near].mean() < usual.confidence[near].mean() / 2


@pytest.mark.parametrize("name", ["rapt", "pefac"])
def test_a_range_too_narrow_for_a_peak_is_refused(name):
    with pytest.raises(ValueError, match="200 to 201 Hz"):
        run_adapter("voicebox", name, np.zeros(4000), 16000, floor_hz=200.0, ceiling_hz=201.0)
