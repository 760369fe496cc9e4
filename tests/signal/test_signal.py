import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import freqz, freqz_sos, welch

from pitchgauge.arrays import Audio
from pitchgauge.capricep.modulation import PERIOD, RATE, draw_modulation
from pitchgauge.capricep.units import cascade_phase, unit_capricep
from pitchgauge.signal import degrade
from pitchgauge.signal.vowel import synthesize, vocal_tract, voice
from pitchgauge.suite.materials import Materials, load_materials
from pitchgauge.suite.recipe import Condition, Recipe

MATERIALS = load_materials()


def signal(files=None, **condition):
    return synthesize(
        Recipe(f0_hz=200, condition=Condition(**condition)), Materials(MATERIALS.vowels, files or {})
    )


def harmonics(files=None, f0_hz=100, **condition):
    """The complex amplitudes of a steady vowel's harmonics, from the first."""
    recipe = Recipe(f0_hz=f0_hz, condition=Condition(**condition))
    audio = voice(recipe, np.full(2 * RATE, float(f0_hz)), Materials(MATERIALS.vowels, files or {}))
    return np.fft.rfft(audio.samples[RATE // 2 - 1 :][:RATE])[f0_hz::f0_hz]


def db(values):
    return 20 * np.log10(np.abs(values))


def band_db(audio, low_hz, high_hz):
    frequency_hz, power = welch(audio.samples, audio.rate, nperseg=8192)
    return 10 * np.log10(power[(frequency_hz >= low_hz) & (frequency_hz < high_hz)].sum())


def test_two_ffts_give_the_phase_of_the_real_cascade():
    length, radius, sections = 4096, 0.97, {100: 1, 333: -1, 900: 1, 1700: 1}
    expected = np.ones(length // 2 + 1, complex)
    for bin_, sign in sections.items():
        denominator = [1, -2 * radius * np.cos(2 * np.pi * bin_ / length), radius**2]
        expected *= (
            freqz(denominator[::-1], denominator, worN=np.linspace(0, np.pi, len(expected)))[1] ** sign
        )
    phase = cascade_phase(np.bincount(list(sections), list(sections.values()), length), radius)
    np.testing.assert_allclose(np.exp(1j * phase), expected, atol=1e-9)


@settings(max_examples=10)
@given(seed=st.integers(0, 2**32 - 1), duration_s=st.floats(0.1, 0.4))
def test_a_unit_is_all_pass_and_as_long_as_asked(seed, duration_s):
    unit = unit_capricep(np.random.default_rng(seed), duration_s=duration_s, rate=RATE)
    np.testing.assert_allclose(np.abs(np.fft.rfft(unit)), 1, atol=1e-9)
    quartiles_s = (np.searchsorted(np.cumsum(unit**2), [0.25, 0.75]) - len(unit) // 2) / RATE
    assert quartiles_s == pytest.approx([-duration_s / 4, duration_s / 4], rel=0.3)


def test_the_default_modulation_is_exactly_periodic():
    modulation = draw_modulation("default", 0, 0)
    assert modulation.duration_s == pytest.approx(11.4, abs=0.01)
    assert np.array_equal(modulation.samples[PERIOD:], modulation.samples[:-PERIOD])
    assert modulation.samples[:PERIOD].std() == pytest.approx(1)


def test_the_published_modulation_lasts_twenty_seconds():
    samples = draw_modulation("published", 0, 0).samples
    assert len(samples) == 20 * RATE + 1
    assert samples[4 * PERIOD : 8 * PERIOD].std() == pytest.approx(1, abs=1e-4)


def test_seeds_and_draws_give_unrelated_units():
    first, *others = (draw_modulation("default", *key).units[0] for key in [(0, 0), (0, 1), (1, 0)])
    assert max(abs(first @ other) for other in [*others]) < 0.05
    assert abs(others[0] @ others[1]) < 0.05


def test_the_vowel_has_the_authors_envelope(reference):
    frequency_hz, level_db = np.loadtxt(
        reference / "analysis/vowel_a_envelope.csv", delimiter=",", skiprows=1
    ).T
    ours = db(freqz_sos(vocal_tract(MATERIALS.vowels["a"]), frequency_hz, fs=RATE)[1])
    assert np.ptp(ours - level_db) < 0.3


@pytest.mark.parametrize(("phases", "expected"), [("sine", -1j), ("cosine", 1)])
def test_the_source_is_equal_harmonics_up_to_5_khz(phases, expected):
    tract = freqz_sos(vocal_tract(MATERIALS.vowels["a"]), 100.0 * np.arange(1, 61), fs=RATE)[1]
    source = harmonics(phases=phases)[:60] / tract / (RATE / 2)
    np.testing.assert_allclose(source, np.where(np.arange(60) < 50, expected, 0), atol=1e-4)


def test_random_phases_and_a_missing_fundamental_change_nothing_else():
    plain, random, missing = (
        harmonics(**each)[:50] for each in ({}, {"phases": "random"}, {"band": "no-fundamental"})
    )
    np.testing.assert_allclose(db(random), db(plain), atol=0.01)
    assert np.angle(random / plain).std() > 1
    assert db(missing[0] / plain[0]) < -100
    np.testing.assert_allclose(missing[1:], plain[1:], rtol=1e-4)


@pytest.mark.parametrize(("vowel", "first_hz"), [("a", 654), ("i", 342), ("u", 378), ("e", 476), ("o", 497)])
def test_each_vowel_has_its_first_formant(vowel, first_hz):
    assert 30 * (9 + np.abs(harmonics(f0_hz=30, vowel=vowel)[8:26]).argmax()) == pytest.approx(
        first_hz, abs=30
    )


def test_a_recording_lends_its_envelope():
    recording = degrade.resample(signal(vowel="e"), 48000)
    lent, true = (
        db(harmonics({"me.wav": recording}, 200, vowel="me.wav")[:20]),
        db(harmonics(None, 200, vowel="e")[:20]),
    )
    assert np.std(lent - true) < 3 < np.std(lent - db(harmonics(None, 200)[:20]))


@pytest.mark.parametrize(("noise", "octave_db"), [("white", 3), ("pink", 0), ("hum.wav", 3)])
def test_noise_has_its_level_and_its_colour(noise, octave_db):
    files = {"hum.wav": Audio(np.random.default_rng(1).standard_normal(48000), 16000)}
    clean, noisy = signal().samples, signal(files, noise=noise, noise_snr_db=20).samples
    clean = clean * (clean @ noisy) / (clean @ clean)
    added = Audio(noisy - clean, RATE)
    assert db(np.linalg.norm(clean) / np.linalg.norm(added.samples)) == pytest.approx(20, abs=0.1)
    assert band_db(added, 2000, 4000) - band_db(added, 1000, 2000) == pytest.approx(octave_db, abs=0.4)


def test_a_model_room_decays_as_asked():
    tail = degrade.model_room(0.6, RATE, np.random.default_rng(0)).samples[1:]
    left_db = 10 * np.log10(np.cumsum(tail[::-1] ** 2)[::-1])
    assert left_db[0] - left_db[round(0.3 * RATE)] == pytest.approx(30, abs=1)


def test_an_impulse_response_adds_no_delay_of_its_own():
    late_click = Audio(np.eye(1, 2000, 1500)[0], RATE)
    np.testing.assert_allclose(
        signal({"ir.wav": late_click}, reverb="ir.wav").samples, signal().samples, atol=1e-9
    )


def test_the_telephone_band():
    plain, phone = signal(), signal(band="telephone")
    middle, low, high = (
        band_db(phone, *band) - band_db(plain, *band) for band in [(900, 1500), (150, 250), (4500, 5000)]
    )
    assert max(low, high) < middle - 20


def test_the_all_pass_condition_changes_the_waveform_alone():
    plain, filtered = signal(), signal(allpass_ms=2)
    changes = [
        band_db(filtered, low, low + 400) - band_db(plain, low, low + 400) for low in range(100, 4500, 400)
    ]
    assert np.ptp(changes) < 0.05
    assert abs(np.corrcoef(plain.samples, filtered.samples)[0, 1]) < 0.9


@pytest.mark.parametrize("rate", [16000, 48000])
def test_another_rate_is_the_same_sound(rate):
    audio = signal(sample_rate=rate)
    assert (audio.rate, np.abs(audio.samples).max()) == (rate, pytest.approx(0.8))
    at_100_hz = audio.samples[:: rate // 100][:1100], signal().samples[::441][:1100]
    assert np.corrcoef(*at_100_hz)[0, 1] > 0.9999
