"""Simulated chains whose response, distortion, noise and clock are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from scipy.signal import butter, firwin, freqz, oaconvolve, sosfilt

from pitchgauge.arrays import Audio
from pitchgauge.errors import InputError
from pitchgauge.measurements.room.analysis import measure_room
from pitchgauge.measurements.room.signal import room_signal
from pitchgauge.signal.degrade import model_room

RATE = 16000
SIGNAL = room_signal(RATE)
PLAYED = SIGNAL.audio.samples
# A coloured direct sound and two echoes, the second after half a second.
TAPS = np.zeros(8200)
TAPS[[0, 1, 2, 150, 8100]] = [0.6, 0.25, -0.05, 0.08, -0.02]


def record(samples, *, rate=RATE, ppm=0.0, lead_s=0.7, tail_s=0.3):
    """A recorder with its own clock: oversampling and a spline, where the analysis works on spectra."""
    stuffed = np.outer(samples, [4, 0, 0, 0]).ravel()
    dense = oaconvolve(stuffed, firwin(641, 0.97 / 4, window=("kaiser", 11)), mode="same")
    time_s = np.arange(-lead_s * rate, (len(samples) / RATE + tail_s) * rate) / rate / (1 + ppm * 1e-6)
    return ndimage.map_coordinates(dense, [time_s * 4 * RATE], order=5)


def noise(length, deviation):
    return deviation * np.random.default_rng(0).standard_normal(length)


def measure(samples, rate=RATE):
    return measure_room([Audio(samples, rate)], SIGNAL)


def gain_error_db(measured, taps):
    true = freqz(taps, worN=SIGNAL.interval // 2, fs=RATE)
    true_db = np.interp(measured.raw_frequency_hz, true[0], 20 * np.log10(np.abs(true[1])))
    return np.abs(measured.raw_linear_db - true_db).max()


def level_db(samples):
    return 10 * np.log10(np.mean(samples**2) / np.mean(PLAYED[SIGNAL.cycle] ** 2))


def mean_db(curves, curve_db):
    """Over the band, as for white noise."""
    return 10 * np.log10(np.average(10 ** (curve_db / 10), weights=curves.frequency_hz))


@pytest.mark.parametrize("ppm", [50, -50, 700])
def test_a_known_response_is_found_whatever_the_clock(ppm):
    measured = measure(record(oaconvolve(PLAYED, TAPS), ppm=ppm, lead_s=1.23456))
    curves = measured.curves
    assert gain_error_db(measured, TAPS) < 0.1
    assert measured.alignment.clock_ppm == pytest.approx(ppm, abs=0.01)
    assert np.all(curves.random_db < curves.linear_db - 80)
    assert not np.any(curves.nonlinear_db > curves.linear_db - 80)


@settings(max_examples=3)
@given(
    lead_s=st.floats(-2, 8),
    gain=st.sampled_from([-1e-4, 1.0, -0.3]),
    rate=st.sampled_from([22050, RATE]),
    ppm=st.floats(-200, 200),
)
def test_start_level_polarity_rate_and_offset_do_not_matter(lead_s, gain, rate, ppm):
    recording = gain * record(oaconvolve(PLAYED, TAPS), rate=rate, ppm=ppm, lead_s=lead_s) + 0.01
    measured = measure(recording, rate)
    assert gain_error_db(measured, gain * TAPS) < 0.1
    assert measured.inverted == (gain < 0)
    assert measured.alignment.start_s == pytest.approx(lead_s, abs=1e-3)


def test_a_room_that_rings_for_a_second():
    room = model_room(1.0, RATE, np.random.default_rng(0)).samples[: round(1.39 * RATE)]
    room[1:] /= 4  # keeps the gain away from zero, where an error in dB has no bound
    measured = measure(record(oaconvolve(PLAYED, room), ppm=50))
    assert gain_error_db(measured, room) < 0.1
    assert measured.decay_s == pytest.approx(1.0, rel=0.1)


def test_decay_time_and_length_of_the_response_in_noise():
    recording = oaconvolve(PLAYED, model_room(0.4, RATE, np.random.default_rng(0)).samples)
    measured = measure(recording + noise(len(recording), 0.003))
    assert measured.decay_s == pytest.approx(0.4, rel=0.1)
    assert 0.3 < measured.trimmed_response.duration_s < 0.8


def test_clipping_shows_in_the_nonlinear_curve_alone():
    clipped = np.clip(PLAYED, -0.25, 0.25)
    floor = noise(len(PLAYED), 1e-4)
    clean, distorted = measure(PLAYED + floor).curves, measure(clipped + floor).curves
    gain = clipped @ PLAYED / (PLAYED @ PLAYED)
    distortion_db = level_db((clipped - gain * PLAYED)[SIGNAL.cycle])
    assert np.isnan(clean.nonlinear_db).all()
    assert mean_db(distorted, distorted.nonlinear_db) == pytest.approx(distortion_db, abs=1.5)
    assert distorted.random_db == pytest.approx(clean.random_db, abs=0.1)
    assert distorted.background_db == pytest.approx(clean.background_db, abs=0.1)
    assert distorted.linear_db == pytest.approx(20 * np.log10(gain), abs=0.1)


# The louder noise is 13 dB above the signal, where the Cramér–Rao bound of the clock is about 0.7 ppm.
@pytest.mark.parametrize(("deviation", "tolerance_ppm"), [(1e-4, 0.01), (0.5, 2)])
def test_noise_shows_in_the_random_curve_at_its_level(deviation, tolerance_ppm):
    recording = record(PLAYED, ppm=-50)
    added = noise(len(recording), deviation)
    measured = measure(recording + added)
    curves = measured.curves
    wide = curves.frequency_hz > 1000  # enough bins in a band for chance to stay under 1 dB
    assert curves.random_db[wide] == pytest.approx(level_db(added), abs=1)
    assert mean_db(curves, curves.random_db) == pytest.approx(level_db(added), abs=0.2)
    assert mean_db(curves, curves.background_db) == pytest.approx(level_db(added), abs=0.3)
    assert np.isnan(curves.nonlinear_db).all()
    assert measured.alignment.clock_ppm == pytest.approx(-50, abs=tolerance_ppm)
    assert measured.decay_s is None


def test_a_drifting_gain_is_random_but_not_background():
    gain = np.linspace(0.9, 1.1, len(PLAYED))
    curves = measure(gain * PLAYED + noise(len(PLAYED), 1e-4)).curves
    assert np.all(curves.random_db > curves.background_db + 15)


def test_hum_that_repeats_with_the_signal_is_not_distortion():
    hum = 0.01 * np.sin(2 * np.pi * 50 * np.arange(len(PLAYED)) / RATE)
    assert np.isnan(measure(PLAYED + hum + noise(len(PLAYED), 1e-4)).curves.nonlinear_db).all()


def test_a_quiet_signal_is_found_after_loud_sounds():
    rumble = sosfilt(butter(2, 1000, fs=RATE, output="sos"), noise(30 * RATE, 0.5))
    recording = np.concatenate([rumble, np.zeros(RATE), 1e-3 * PLAYED])
    assert measure(recording).alignment.start_s == pytest.approx(31, abs=1e-3)


def without(first_s, last_s):
    """The player is silent for a while, and the recorder runs on."""
    samples = PLAYED.copy()
    samples[round(first_s * RATE) : round(last_s * RATE)] = 0
    return np.pad(samples, 8 * RATE)


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (PLAYED[: 9 * RATE], "cut short: it lasts 9.0 s"),
        (PLAYED[: 16 * RATE], "cut short at the end"),
        (np.pad(PLAYED[: 6 * RATE], (20 * RATE, 0)), "cut short"),
        (np.pad(PLAYED[4 * RATE :], (0, 5 * RATE)), "cut short at the start: the beginning"),
        (np.pad(PLAYED[3 * RATE :], (0, 5 * RATE)), "cut short at the start: the silence"),
        (np.pad(PLAYED[10 * RATE :], (0, 20 * RATE)), "cut short"),
        (without(15, 18), "missing between 23.0 and 25.5 s"),
        (without(0, 10), "cut short"),
        (without(9, 10), "missing between 17.0 and 18.0 s"),
        (np.delete(PLAYED, slice(10 * RATE, 10 * RATE + 512)), "[Ss]amples were lost"),
        (noise(20 * RATE, 0.1), "not found"),
        (np.pad(noise(3 * RATE, 0.1), 10 * RATE), "not found"),
        (np.sin(np.arange(20 * RATE) * 2 * np.pi * 440 / RATE), "not found"),
        (np.full(20 * RATE, 0.25), "not found"),
        (PLAYED[::-1], "not found"),
        (np.zeros(20 * RATE), "silent"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_recording_without_the_whole_signal_is_refused(samples, reason):
    with pytest.raises(InputError, match=reason):
        measure(samples)
