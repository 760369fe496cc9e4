"""The tone is what its recipe and its truth file say."""

import numpy as np
import pytest
import soundfile
from scipy.signal import hilbert, periodogram

from pitchgauge.measurements.reflex.reply import CURVE_S, stimulus_pulse
from pitchgauge.measurements.reflex.tone import (
    ANGULAR,
    PERIOD_S,
    ToneRecipe,
    make_tone,
    pulse_spectrum,
    steady_tone,
    tone_cents,
)
from support.cli import refused, succeed


@pytest.mark.parametrize("depth", [1, 40])
def test_the_wav_has_the_pitch_of_the_truth_file_and_the_depth_that_was_asked_for(tmp_path, depth):
    words = ["--f0", 196, "--depth", depth, "--kind", "sine", "--rate", 8000, "--duration", 9]
    succeed("reflex", "signal", *words, "-o", tmp_path / "tone.wav")
    assert (tmp_path / "tone.truth.csv").read_text().startswith("time_s,f0_hz\n")
    time_s, f0_hz = np.loadtxt(tmp_path / "tone.truth.csv", delimiter=",", skiprows=1, unpack=True)
    samples, rate = soundfile.read(tmp_path / "tone.wav")
    heard_hz = np.gradient(np.unwrap(np.angle(hilbert(samples)))) * rate / (2 * np.pi)
    inside = (time_s >= 2) & (time_s < 2 + 4 * PERIOD_S)
    cents = 1200 * np.log2(heard_hz[np.rint(time_s[inside] * rate).astype(int)] / 196)
    assert cents == pytest.approx(1200 * np.log2(f0_hz[inside] / 196), abs=0.05)
    assert (cents.mean(), cents.std()) == pytest.approx((0, depth), abs=0.002 * depth)


def test_the_pulse_is_the_published_one():
    assert np.sum(stimulus_pulse() > 0.5) * np.diff(CURVE_S)[0] == pytest.approx(0.046, abs=0.001)
    level_db = 20 * np.log10(pulse_spectrum()[1:] / (2 * pulse_spectrum()[0]))
    assert np.interp(3, -level_db, ANGULAR / (2 * np.pi)) == pytest.approx(6.9, abs=0.1)


def test_a_stored_recipe_goes_on_giving_the_same_modulation():
    cents = tone_cents(ToneRecipe(f0_hz=165), np.array([0.9, 2.0, 7.3, 19.0]))
    assert cents == pytest.approx([-0.0, 2.2054, 0.6929, -26.9037], abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "lowest", "highest"),
    [("sine", 1, 1), ("harmonics", 1, 20), ("no-fundamental", 2, 20), ("high-harmonics", 8, 20)],
)
def test_each_kind_has_its_harmonics_at_equal_levels_and_loops_without_a_seam(kind, lowest, highest):
    tone = steady_tone(ToneRecipe(f0_hz=131, kind=kind), 1.0)
    power = periodogram(tone.samples)[1]
    assert list(np.flatnonzero(power > 1e-9 * power.max())) == [131 * k for k in range(lowest, highest + 1)]
    assert power[131 * lowest] == pytest.approx(power[131 * highest], rel=1e-3)


def test_no_harmonic_folds_back_at_a_low_rate():
    tone = make_tone(ToneRecipe(f0_hz=392, rate=8000, duration_s=4))
    frequency_hz, power = periodogram(tone.samples, tone.rate)
    assert power[frequency_hz > 3850].sum() < 1e-5 * power.sum()


def test_a_tone_that_may_have_been_played_is_not_replaced_by_another(tmp_path):
    words = ["reflex", "signal", "--duration", 4, "--rate", 8000, "-o", tmp_path / "tone.wav"]
    succeed(*words)
    assert "--overwrite" in refused(*words, "--seed", 1)
    assert "depth_cents" in refused(*words, "--depth", 0)
    assert "higher sample rate" in refused(*words, "--f0", 900, "--kind", "high-harmonics")
