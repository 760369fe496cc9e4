"""Choose the columns of a table and their units, or say which option would."""

import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pitchgauge.arrays import Floats
from pitchgauge.errors import InputError, unknown_name
from pitchgauge.tracks import names
from pitchgauge.tracks.cells import bare
from pitchgauge.tracks.frames import LOWEST_F0_HZ, checked_track, refuse_other_scale, with_unvoiced_gaps
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.table import Table
from pitchgauge.tracks.track import Track

_LONGEST_UNSTATED_STEP_S = 0.1001
_MOST_REPEATED_LAST_STAMPS = 4
_MOST_LISTED_COLUMNS = 12
_FLAGS = {
    "1": True,
    "1.0": True,
    "1,0": True,
    "true": True,
    "0": False,
    "0.0": False,
    "0,0": False,
    "false": False,
}


def track_of(table: Table, options: TrackOptions) -> Track:
    return _Choice(table, options).track()


class _Choice:
    def __init__(self, table: Table, options: TrackOptions) -> None:
        self.table = table
        self.options = options
        self.error = table.source.error
        self.numbers = cache(table.numbers)

    def track(self) -> Track:
        table = self.table
        time_column = self._time_column()
        time_s = self._counted_times_s() if time_column is None else self._times_s(time_column)
        f0_column = self._f0_column(time_column)
        f0_hz = np.where(self._voiced(f0_column), self._f0_hz(f0_column), 0.0)
        kept = slice(len(time_s) - _repeated_last_stamps(time_s))
        confidences = list(filter(table.is_numeric, names.confidence_columns(table.names)))
        confidence = self.numbers(confidences[0])[kept] if len(confidences) == 1 else None
        track = checked_track(time_s[kept], f0_hz[kept], table.error_at, confidence)
        if not names.says_hertz(table.names[f0_column]):
            refuse_other_scale(table.source.name, track)
        return with_unvoiced_gaps(table.source.name, track)

    def _time_column(self) -> int | None:
        if self.options.time_column is not None:
            return self._named(self.options.time_column, "--time-column")
        if len(found := names.time_columns(self.table.names)) > 1:
            raise self._which("the time", found, "--time-column")
        if found:
            return found[0]
        # A title such as "Pitch track" can pass for a header, with "Pitch" above the times.
        f0_columns = [column for column in names.f0_columns(self.table.names) if not self._in_seconds(column)]
        numeric = self._numeric_columns()
        unnamed = [column for column in numeric if column not in f0_columns]
        if len(numeric) > 2 and len(unnamed) > 1 and self._counts(unnamed[0]) and self._rises(unnamed[1]):
            return unnamed[1]
        if not unnamed or not self._rises(unnamed[0]):
            return None
        if len(numeric) == 1:
            return unnamed[0] if self._in_seconds(unnamed[0]) else None
        # With --frame-step, only a column that is plainly in seconds counts: not an index, nor a rising f0.
        return unnamed[0] if self.options.frame_step is None or self._in_seconds(unnamed[0]) else None

    def _times_s(self, column: int) -> Floats:
        values = self.numbers(column)
        stated = names.units_per_second(self.table.names[column])
        chosen = {None: None, "s": 1.0, "ms": 1e3}[self.options.time_unit]
        if stated and chosen and stated != chosen:
            label = self.table.label(column)
            raise self.error(
                f"--time-unit is {self.options.time_unit}, but column {label} names another unit"
            )
        if not (stated or chosen) and (step := _usual_step(values)) > _LONGEST_UNSTATED_STEP_S:
            raise self.error(
                f"the times in column {self.table.label(column)} have no unit, and their step of "
                f"{step:g} is long for seconds. Give --time-unit ms or --time-unit s, or --frame-step if "
                "they count frames"
            )
        return values / (stated or chosen or 1.0)

    def _counted_times_s(self) -> Floats:
        table, options = self.table, self.options
        if options.frame_step is None:
            several = " Name the f0 column with --f0-column." if len(table.columns) > 1 else ""
            raise self.error(
                "no time column was found: none is named so, and the first does not rise. Give --frame-step "
                f"and --first-time in seconds, or --time-column if there is one.{several}"
            )
        if len(table.columns) == 1:
            for row in np.flatnonzero(np.diff(table.rows) > 1):
                if not bare(table.source.lines[index := table.rows[row] + 1]):
                    problem = (
                        "with no time column, a blank row may or may not be a frame. Write 0, or delete it"
                    )
                    raise table.source.error_at(index, problem)
        frames = np.arange(len(table.rows), dtype=np.float64)
        numeric = self._numeric_columns()
        if len(numeric) > 1 and self._is_frame_number(numeric[0]):
            frames = self.numbers(numeric[0]) - self.numbers(numeric[0])[0]  # rows may have been left out
        return (options.first_time or 0.0) + frames * options.frame_step

    def _is_frame_number(self, column: int) -> bool:
        values = self.numbers(column)
        is_whole = bool(np.all(values == np.round(values)))
        return is_whole and _usual_step(values) == 1 and not names.f0_columns([self.table.names[column]])

    def _f0_column(self, time_column: int | None) -> int:
        if self.options.f0_column is not None:
            column = self._named(self.options.f0_column, "--f0-column")
            if column != time_column:
                return column
            # With --frame-step the option describes other files of the folder: those with no times.
            if self.options.frame_step is None:
                raise self.error(f"--f0-column names column {self.table.label(column)}, which holds the time")
        found = [column for column in names.f0_columns(self.table.names) if column != time_column]
        if not found:
            found = [column for column in self._numeric_columns() if column != time_column]
            if len(found) > 1:
                found = list(filter(self._could_be_f0, found)) or found
            # "value" is Sonic Visualiser's name. Any other may be an intensity or a formant.
            is_other = len(found) == 1 and self.table.names[found[0]].lower() not in ("", "value")
            if is_other and len(self._numeric_columns()) > 2:
                label = self.table.label(found[0])
                raise self.error(
                    f"no column is named as f0. If it is column {label}, say so with --f0-column"
                )
        if not found:
            raise self.error("there is no column of f0 values. Write the time and f0 in Hz on each line")
        if len(found) > 1:
            raise self._which("f0", found, "--f0-column")
        return found[0]

    def _f0_hz(self, column: int) -> Floats:
        table = self.table
        name = table.names[column]
        if not name and table.rows and self.options.f0_column is None:
            for index, line in enumerate(table.source.lines[: table.rows[0]]):
                if re.search(r"\b(semitones?|cents|midi)\b", line, re.IGNORECASE):
                    raise table.source.error_at(index, "if f0 is in Hz all the same, give --f0-column")
        f0_hz = names.in_hertz(self.numbers(column), name)
        if f0_hz is None:
            raise self.error(
                f"column {table.label(column)} is not in Hz, and its name does not define its scale. "
                "Save f0 in Hz (in Praat: Pitch settings, Unit), or choose another column with --f0-column"
            )
        return f0_hz

    def _voiced(self, f0_column: int) -> NDArray[np.bool_]:
        """A voicing column counts if it is a decision. No threshold is put on a probability."""
        for column in names.voicing_columns(self.table.names):
            cells = self.table.columns[column]
            flags = {cell: _FLAGS.get(bare(cell).lower()) for cell in set(cells)}
            if column != f0_column and None not in flags.values():
                return np.array([flags[cell] for cell in cells], dtype=bool)
        return np.ones(len(self.table.rows), dtype=bool)

    def _named(self, wanted: str, option: str) -> int:
        header = self.table.names
        folded = wanted.strip().casefold()
        found = [column for column, name in enumerate(header) if name and name.casefold() == folded]
        if len(found) > 1:
            raise self._which(repr(wanted), found, f"a number for {option}")
        if found:
            return found[0]
        if re.fullmatch(r"[0-9]{1,9}", folded) and 1 <= int(folded) <= len(header):
            return int(folded) - 1
        if folded.isdigit() or not any(header):
            raise self.error(f"{option} is {wanted!r}, but the columns are numbered 1 to {len(header)}")
        raise self.error(f"{option}: {unknown_name('column', wanted, filter(None, header))}")

    def _which(self, role: str, columns: list[int], option: str) -> InputError:
        listed = ", ".join(map(self.table.label, columns[:_MOST_LISTED_COLUMNS]))
        more = " and more" if len(columns) > _MOST_LISTED_COLUMNS else ""
        return self.error(f"several columns could hold {role}: {listed}{more}. Choose one with {option}")

    def _numeric_columns(self) -> list[int]:
        return list(filter(self.table.is_numeric, range(len(self.table.columns))))

    def _rises(self, column: int) -> bool:
        """Nearly throughout, so that one bad time is reported as such."""
        steps = np.diff(self.numbers(column))
        return bool(np.sum(~(steps > 0)) <= max(0.1 * len(steps), len(steps) > 2))

    def _in_seconds(self, column: int) -> bool:
        values = self.numbers(column)
        is_early = bool(np.all(values[:1] < LOWEST_F0_HZ))
        return is_early and self._rises(column) and 0 < _usual_step(values) <= _LONGEST_UNSTATED_STEP_S

    def _counts(self, column: int) -> bool:
        values = self.numbers(column)
        return bool(values[0] in (0, 1) and np.all(np.diff(values) == 1))

    def _could_be_f0(self, column: int) -> bool:
        """Flags, probabilities and row numbers cannot."""
        return bool(np.any(self.numbers(column) >= LOWEST_F0_HZ)) and not self._counts(column)


def _usual_step(values: Floats) -> float:
    steps = np.diff(values)
    return float(np.quantile(steps[steps > 0], 0.5, method="lower")) if np.any(steps > 0) else 0.0


def _repeated_last_stamps(time_s: Floats) -> int:
    """openSMILE flushes its last frames under the stamp of the one before."""
    repeats = int(np.cumprod(np.diff(time_s)[::-1] == 0).sum())
    return repeats if repeats <= _MOST_REPEATED_LAST_STAMPS and repeats < len(time_s) - 1 else 0
