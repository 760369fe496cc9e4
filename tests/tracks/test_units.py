"""f0 on other scales than Hz."""

import numpy as np
import pytest

from pitchgauge.errors import InputError

F0_HZ = np.array([0, 0, 180, 185.5, 190, 201, 0, 0, 240, 238.2, 0])
# Each from its definition; the last three are those of Praat's manual.
SCALES = {
    "khz": lambda hz: hz / 1000,
    "midi": lambda hz: 69 + 12 * np.log2(hz / 440),
    "semitones:100": lambda hz: 12 * np.log2(hz / 100),
    "semitones:440": lambda hz: 12 * np.log2(hz / 440),
    "cents:10": lambda hz: 1200 * np.log2(hz / 10),
    "ln": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "period:s": lambda hz: 1 / hz,
    "period:ms": lambda hz: 1000 / hz,
    "period:20000": lambda hz: 20000 / hz,
    "mel": lambda hz: 550 * np.log(1 + hz / 550),
    "erb": lambda hz: 11.17 * np.log((hz + 312) / (hz + 14680)) + 43,
    "bark": lambda hz: 7 * np.log(hz / 650 + np.sqrt(1 + (hz / 650) ** 2)),
}


def table(unit):
    values = np.where(F0_HZ > 0, SCALES[unit](F0_HZ.clip(1)), 0)
    return "".join(f"{frame / 100} {value}\n" for frame, value in enumerate(values))


@pytest.mark.parametrize("unit", SCALES)
def test_the_option_gives_hertz(read, unit):
    assert read(table(unit), f0_unit=unit).f0_hz == pytest.approx(F0_HZ)


@pytest.mark.parametrize("unit", ["khz", "semitones:100", "semitones:440", "ln", "period:ms", "erb"])
def test_values_that_cannot_be_hertz_are_refused(read, unit):
    with pytest.raises(InputError, match="--f0-unit"):
        read(table(unit))


@pytest.mark.parametrize("unit", ["midi", "cents:10"])
def test_values_that_are_unlikely_as_hertz_get_a_warning(read, unit):
    with pytest.warns(UserWarning, match="--f0-unit"):
        read(table(unit))


def test_a_contour_may_pass_through_zero_semitones(read):
    track = read("0 -1\n0.01 -0.5\n0.02 0\n0.03 0.5\n0.04 1\n", f0_unit="semitones:100")
    assert track.f0_hz == pytest.approx(100 * 2 ** (np.arange(-2, 3) / 24))


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("0 220\n0.01 221\n", "ln", "That is no pitch"),
        ("time,f0 (MIDI)\n0,57\n0.01,58\n", "cents:10", "the file says"),
        ("0 12\n0.01 13\n", "semitones", "semitones:100"),
    ],
)
def test_a_wrong_unit_is_refused(read, text, unit, message):
    with pytest.raises(InputError, match=message):
        read(text, f0_unit=unit)
