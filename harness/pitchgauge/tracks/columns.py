"""Choose the columns of a table and their units, or say which option would."""

import re

import numpy as np
from numpy.typing import NDArray

from pitchgauge.arrays import Floats
from pitchgauge.errors import InputError
from pitchgauge.tracks import names
from pitchgauge.tracks.cells import bare, note_number
from pitchgauge.tracks.column_traits import LONGEST_UNSTATED_STEP_S, Traits, usual_step
from pitchgauge.tracks.frames import as_frames, checked_track
from pitchgauge.tracks.not_tracks import refuse_intervals, refuse_single_row
from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.reading import Reading
from pitchgauge.tracks.table import Table
from pitchgauge.tracks.units import F0Unit, in_hertz

_MOST_REPEATED_LAST_STAMPS = 4


def track_of(table: Table, options: TrackOptions) -> Reading:
    return _Choice(table, options).reading()


class _Choice(Traits):
    def __init__(self, table: Table, options: TrackOptions) -> None:
        super().__init__(table)
        self.options = options

    def reading(self) -> Reading:
        table = self.table
        refuse_single_row(self)
        time_column = self._time_column()
        time_s = self._counted_times_s() if time_column is None else self._times_s(time_column)
        f0_column = self._f0_column(time_column)
        values, unit = self._values(f0_column)
        values = np.where(self._voiced(f0_column, time_column), values, np.nan)
        f0_hz = in_hertz(table.source.name, values, self.options.f0_unit, unit)
        confidences = list(filter(table.is_numeric, names.confidence_columns(table.names)))
        confidence = self.numbers(confidences[0]) if len(confidences) == 1 else None
        kept = self._unrepeated(time_s)

        def blame(frame: int, problem: str) -> InputError:
            return table.error_at(int(np.flatnonzero(kept)[frame]), problem)

        if not kept.all():
            time_s, f0_hz = time_s[kept], f0_hz[kept]
            confidence = None if confidence is None else confidence[kept]
        track = as_frames(table.source.name, checked_track(time_s, f0_hz, blame, confidence), self.options)
        return Reading(track, knows_unit=bool(unit or self.options.f0_unit))

    def _unrepeated(self, time_s: Floats) -> NDArray[np.bool_]:
        """VoiceSauce writes the frame at a boundary twice, once under each label."""
        kept = np.arange(len(time_s)) < len(time_s) - _repeated_last_stamps(time_s)
        labels = [cells for column, cells in enumerate(self.table.columns) if column not in self.numeric]
        for row in np.flatnonzero(np.diff(time_s) == 0) if labels else ():
            is_same = all(
                len(np.unique(self.numbers(column)[row : row + 2])) == 1
                for column in names.f0_columns(self.table.names)
            )
            kept[row + 1] &= not (is_same and any(cells[row] != cells[row + 1] for cells in labels))
        return kept

    def _time_column(self) -> int | None:
        if self.options.time_column is not None:
            return self.named(self.options.time_column, "--time-column")
        if len(found := names.time_columns(self.table.names)) > 1:
            raise self.which("the time", found, "--time-column")
        if found:
            return found[0]
        # A title such as "Pitch track" can pass for a header, with "Pitch" above the times.
        f0_columns = [column for column in names.f0_columns(self.table.names) if not self.in_seconds(column)]
        numeric = self.numeric
        unnamed = [column for column in numeric if column not in f0_columns]
        if len(numeric) > 2 and len(unnamed) > 1 and self.counts(unnamed[0]) and self.rises(unnamed[1]):
            return unnamed[1]
        if not unnamed or not self.rises(unnamed[0]):
            return None
        if len(numeric) == 1:
            return unnamed[0] if self.in_seconds(unnamed[0]) else None
        # With --frame-step, only a column that is plainly in seconds counts: not an index, nor a rising f0.
        return unnamed[0] if self.options.frame_step is None or self.in_seconds(unnamed[0]) else None

    def _times_s(self, column: int) -> Floats:
        values = self.numbers(column)
        stated = names.units_per_second(self.table.names[column])
        chosen = {None: None, "s": 1.0, "ms": 1e3}[self.options.time_unit]
        if stated and chosen and stated != chosen:
            label = self.table.label(column)
            raise self.error(
                f"--time-unit is {self.options.time_unit}, but column {label} names another unit"
            )
        is_open = not (stated or chosen) and (step := usual_step(values)) > LONGEST_UNSTATED_STEP_S
        refuse_intervals(self, column, None if is_open else stated or chosen or 1.0)
        if is_open:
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
                if not bare(table.source.lines[index := table.rows[int(row)] + 1]):
                    problem = (
                        "with no time column, a blank row may or may not be a frame. Write 0, or delete it"
                    )
                    raise table.source.error_at(index, problem)
        frames, first_s = np.arange(len(table.rows), dtype=np.float64), options.first_time or 0.0
        if len(self.numeric) > 1 and self._is_frame_number(self.numeric[0]):
            frames = self.numbers(self.numeric[0])  # rows may have been left out, also at the start
            is_time_of_first_row = first_s > 0 and abs(first_s / options.frame_step - frames[0]) <= 1.5
            if frames[0] <= 1 or is_time_of_first_row:
                frames = frames - frames[0]
        return first_s + frames * options.frame_step

    def _is_frame_number(self, column: int) -> bool:
        values = self.numbers(column)
        is_whole = bool(np.all(values == np.round(values)))
        is_f0 = names.f0_columns([self.table.names[column]]) or self.options.f0_column == str(column + 1)
        # A number that falls back is reported as a time that does; an f0 in whole Hz falls far more often.
        return is_whole and usual_step(values) == 1 and self.rises(column) and not is_f0

    def _is_flag_or_number(self, column: int) -> bool:
        is_first = column == self.numeric[0]
        return self.table.flags(column) is not None or (is_first and self._is_frame_number(column))

    def _f0_column(self, time_column: int | None) -> int:
        if self.options.f0_column is not None:
            column = self.named(self.options.f0_column, "--f0-column")
            if column != time_column:
                return column
            # With --frame-step the option describes other files of the folder: those with no times.
            if self.options.frame_step is None:
                raise self.error(f"--f0-column names column {self.table.label(column)}, which holds the time")
        found = [column for column in names.f0_columns(self.table.names) if column != time_column]
        if not found:
            found = [column for column in self.numeric if column != time_column]
            if not any(map(self.could_be_f0, found)) and (notes := self._note_columns()):
                return notes[0]
            if len(found) > 1:
                found = [each for each in found if not self._is_flag_or_number(each)] or found
            if len(found) > 1:
                found = list(filter(self.could_be_f0, found)) or found
            # "value" is Sonic Visualiser's name. Any other may be an intensity or a formant.
            is_other = len(found) == 1 and self.table.names[found[0]].lower() not in ("", "value")
            if is_other and len(self.numeric) > 2:
                label = self.table.label(found[0])
                raise self.error(
                    f"no column is named as f0. If it is column {label}, say so with --f0-column"
                )
        if not found:
            raise self.table.source.no_track(
                "there is no column of f0 values. Write the time and f0 in Hz on each line"
            )
        if len(found) > 1:
            raise self.which("f0", found, "--f0-column")
        return found[0]

    def _note_columns(self) -> list[int]:
        """Those that hold names of notes, such as E4."""
        return [
            column
            for column, cells in enumerate(self.table.columns)
            if any(note_number(cell) for cell in set(cells)) and None not in map(note_number, set(cells))
        ]

    def _values(self, column: int) -> tuple[Floats, F0Unit | None]:
        """With the unit that the file states for them."""
        table, name = self.table, self.table.names[column]
        if column not in self.numeric and column in self._note_columns():
            return np.array(list(map(note_number, table.columns[column])), dtype=np.float64), F0Unit("midi")
        if self.options.f0_unit is None:
            if not name and self.options.f0_column is None:
                for index, line in enumerate(table.source.lines[: table.rows[0]]):
                    if re.search(r"\b(semitones?|cents|midi)\b", line, re.IGNORECASE):
                        raise table.source.error_at(
                            index, "give that unit as --f0-unit, or --f0-column if f0 is in Hz"
                        )
            if names.is_on_undefined_scale(name):
                raise self.error(
                    f"column {table.label(column)} is not in Hz, and its name does not define its scale. "
                    "Give it with --f0-unit, or choose another column with --f0-column"
                )
        return self.numbers(column), names.f0_unit(name)

    def _voiced(self, f0_column: int, time_column: int | None) -> NDArray[np.bool_]:
        """A voicing column counts if it is a decision. No threshold is put on a probability."""
        table = self.table
        for column in names.voicing_columns(table.names):
            if column != f0_column and (flags := table.flags(column)) is not None:
                return flags
        for column, name in enumerate(table.names):
            # With no name, a flag stands where the time would, or is spelled as true and false.
            is_placed = (column == 0 and time_column is None) or column not in self.numeric
            flags = table.flags(column) if is_placed and not name and column != f0_column else None
            if flags is not None and flags.any() and np.all(self._values(f0_column)[0][flags] > 0):
                return flags
        return np.ones(len(table.rows), dtype=bool)


def _repeated_last_stamps(time_s: Floats) -> int:
    """openSMILE flushes its last frames under the stamp of the one before."""
    repeats = int(np.cumprod(np.diff(time_s)[::-1] == 0).sum())
    return repeats if repeats <= _MOST_REPEATED_LAST_STAMPS and repeats < len(time_s) - 1 else 0
