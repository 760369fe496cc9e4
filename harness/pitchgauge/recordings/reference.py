"""The reference of a recording, as a track: from a track file, from glottal closures or from an EGG."""

import numpy as np

from pitchgauge.arrays import Floats
from pitchgauge.errors import InputError
from pitchgauge.files.decoding import open_sound
from pitchgauge.recordings.channels import plan_channels
from pitchgauge.recordings.corpus import Recording
from pitchgauge.recordings.delay import acoustic_delay_s
from pitchgauge.recordings.egg import find_closures
from pitchgauge.recordings.voice import voice_blocks
from pitchgauge.tracks.closures import on_frames, read_closures, track_of_closures
from pitchgauge.tracks.reader import load_track
from pitchgauge.tracks.track import Track

_OVERHANG_S = 1.0
_EGG_MISMATCH_S = 0.25


def load_reference(recording: Recording, duration_s: float) -> tuple[Track | None, list[str]]:
    """None if it has no reference; and warnings for the user. `duration_s` is the recording's."""
    if recording.problem:
        raise InputError(recording.problem)
    if recording.reference is None:
        return None, []
    if recording.reference_kind == "track":
        reading = load_track(recording.reference, recording.track_options)
        _refuse_overhang(recording, reading.track.time_s, duration_s)
        return on_frames(reading.track, duration_s) if reading.is_per_cycle else reading.track, []

    rate = recording.sound().rate
    warnings: list[str] = []
    if recording.reference_kind == "closures":
        closures_s = read_closures(recording.reference, recording.track_options, rate)
        _refuse_overhang(recording, np.append(0, closures_s[np.isfinite(closures_s)]), duration_s)
    else:
        closures_s, warnings = _closures_in_egg(recording, duration_s)
    delay_s = acoustic_delay_s(closures_s, voice_blocks(recording), rate)
    return track_of_closures(closures_s + delay_s, duration_s), warnings


def _refuse_overhang(recording: Recording, time_s: Floats, duration_s: float) -> None:
    if not (len(time_s) and 0 <= time_s[-1] <= duration_s + _OVERHANG_S):
        raise InputError(
            f"wrong length: its reference {recording.reference_name} ends at {time_s.max(initial=0):.2f} s, "
            f"but {recording.name} lasts {duration_s:.2f} s"
        )


def _closures_in_egg(recording: Recording, duration_s: float) -> tuple[Floats, list[str]]:
    assert recording.reference
    if recording.reference == recording.audio:
        egg, channel, warnings = recording.sound(), plan_channels(recording).egg or 1, []
    else:
        egg = open_sound(recording.reference, recording.layout.headerless if recording.layout else None)
        channel, warnings = 1, list(egg.warnings)
        if egg.channels > 1:
            warnings.append(f"{recording.reference_name} has {egg.channels} channels, and the first is used")
        if abs(egg.frames / egg.rate - duration_s) > _EGG_MISMATCH_S:
            raise InputError(
                f"wrong length: its EGG {recording.reference_name} lasts {egg.frames / egg.rate:.2f} s, but "
                f"{recording.name} lasts {duration_s:.2f} s, so they were not recorded together"
            )
    closures_s = find_closures(lambda: (block[:, channel - 1] for block in egg.blocks()), egg.rate)
    if not len(closures_s):
        raise InputError(f"no glottal cycle is found in {recording.reference_name}, so it is no reference")
    return closures_s, warnings
