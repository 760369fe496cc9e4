import numpy as np
import pytest

from support.extractors import reference_audio, reference_track, run_adapter


@pytest.mark.parametrize("audio", ["fm_120_short", "fm_240_short", "speech"])
@pytest.mark.parametrize("voicing", [True, False])
def test_every_frame_is_the_originals(audio, voicing):
    frames = run_adapter("covarep", "srh-covarep", *reference_audio(audio), voicing=voicing)
    time_s, f0_hz = reference_track("SRH", audio if voicing else f"{audio}.raw")
    np.testing.assert_allclose(frames.time_s, time_s, atol=1e-7)
    np.testing.assert_array_equal(frames.f0_hz, f0_hz)


def test_harmonics_above_the_nyquist_frequency_count_as_nothing():
    phase = 2 * np.pi * 850 * np.arange(2000) / 8000
    samples = sum(np.cos(k * phase) for k in range(1, 5)) + np.random.default_rng(0).normal(0, 0.1, 2000)
    frames = run_adapter("covarep", "srh-covarep", samples, 8000, ceiling_hz=900.0)
    assert np.median(frames.f0_hz) == pytest.approx(850, abs=2)
