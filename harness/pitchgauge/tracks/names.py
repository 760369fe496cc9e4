"""What a column's name says: its role and its unit."""

import re
from collections.abc import Callable

import numpy as np

from pitchgauge.arrays import Floats

_WORD = re.compile(r"f0|[^\W\d_]+|\d+(?:\.\d+)?")
_UNITS_PER_SECOND = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "msecs", "millis", "millisecond", "milliseconds"], 1e3),
    **dict.fromkeys(["us", "μs", "usec", "microseconds"], 1e6),
}
_TIME = {"time", "times", "timestamp", "timestamps", "frametime", "zeit", "temps", "tiempo", "時間", "時刻"}
_NOT_A_CLOCK = {"duration", "dur", "period", "step", "hop", "length", "end"}
_COUNTS = {"frames", "samples", "sample", "index", "min", "minutes"}
_F0 = {"f0", "fo", "pitch", "fundamental", "grundfrequenz", "基本周波数"}
_FREQUENCY = {"frequency", "frequencies", "freq", "frequenz", "fréquence", "frecuencia", "hz", "hertz", "khz"}
_ABOUT_F0 = {"confidence", "conf", "strength", "probability", "prob", "flag", "delta", "error", "time"}
_SEMITONES = {"semitone", "semitones", "st"}
_OTHER_SCALES = {"mel", "mels", "erb", "bark", "log", "loghz", "ln", "logf", "lf", "octave", "octaves"}
_UNITS = {*_UNITS_PER_SECOND, *_SEMITONES, *_OTHER_SCALES, "hz", "hertz", "khz", "cent", "cents", "midi"}
_OPENSMILE_SEMITONES = "f0semitonefrom27.5hz"
_OPENSMILE_F0 = re.compile(r"(f0final|f0|f0semitonefrom27\.5hz)_sma(3nz)?")


def words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return _WORD.findall(spaced.casefold())


def time_columns(names: list[str]) -> list[int]:
    return _best(
        names,
        lambda name: bool(_TIME & set(words(name))) or _without_unit(name) == ["t"],
        lambda name: _without_unit(name) == ["start"] or (is_unit(name) and bool(units_per_second(name))),
        unless=_NOT_A_CLOCK | _COUNTS,
    )


def f0_columns(names: list[str]) -> list[int]:
    return _best(
        names,
        lambda name: bool(_OPENSMILE_F0.fullmatch(name.lower())),
        lambda name: bool(_F0 & set(words(name))) or _without_unit(name) in (["frequency"], ["freq"]),
        lambda name: bool(_FREQUENCY & set(words(name))) and not re.match(r"[FfBb][1-9]", name),  # formants
        unless=_ABOUT_F0,
    )


def confidence_columns(names: list[str]) -> list[int]:
    return _best(names, lambda name: bool({"confidence", "conf"} & set(words(name))), unless=set())


def voicing_columns(names: list[str]) -> list[int]:
    flags = {"voiced", "voicing", "vuv", "isvoiced", "voicedflag", "voicingflag"}
    return _best(names, lambda name: "".join(words(name)) in flags, unless=set())


def _best(names: list[str], *tests: Callable[[str], bool], unless: set[str]) -> list[int]:
    """The columns that pass the first test that any passes."""
    eligible = [(column, name) for column, name in enumerate(names) if not unless & set(words(name))]
    passed = ([column for column, name in eligible if test(name)] for test in tests)
    return next(filter(None, passed), [])


def _without_unit(name: str) -> list[str]:
    return [word for word in words(name) if word not in _UNITS and word != "in"]


def is_unit(name: str) -> bool:
    return bool(words(name)) and not _without_unit(name)


def units_per_second(name: str) -> float | None:
    return next((_UNITS_PER_SECOND[word] for word in words(name)[::-1] if word in _UNITS_PER_SECOND), None)


def says_hertz(name: str) -> bool:
    return bool({"hz", "hertz"} & set(words(name)))


def in_hertz(values: Floats, name: str) -> Floats | None:
    """`values` from the unit in their column's name; None if the name does not define that unit."""
    parts = set(words(name))
    if name.lower().startswith(_OPENSMILE_SEMITONES):
        return np.where(values > 0, 27.5 * np.exp2(values / 12), 0.0)
    if "midi" in parts:
        return np.where(values > 0, 440 * np.exp2((values - 69) / 12), 0.0)
    if parts & {*_SEMITONES, "cent", "cents"}:
        reference = re.search(r"(?:re|from)[\s_.]*(\d+(?:\.\d+)?)[\s_]*hz", name.lower())
        steps_per_octave = 12 if parts & _SEMITONES else 1200
        return float(reference[1]) * np.exp2(values / steps_per_octave) if reference else None
    if parts & _OTHER_SCALES:
        return None
    return values * 1000 if "khz" in parts else values
