"""The reference of a recording, as a track."""

from pitchgauge.errors import InputError
from pitchgauge.recordings.corpus import Recording
from pitchgauge.tracks.reader import read_track
from pitchgauge.tracks.track import Track

_OVERHANG_S = 1.0


def load_reference(recording: Recording, duration_s: float) -> tuple[Track | None, list[str]]:
    """None if it has no reference; and warnings for the user. `duration_s` is the recording's."""
    if recording.problem:
        raise InputError(recording.problem)
    if recording.reference is None:
        return None, []
    track = read_track(recording.reference, recording.track_options)
    if not (len(track.time_s) and 0 <= track.time_s[-1] <= duration_s + _OVERHANG_S):
        end_s = track.time_s.max(initial=0)
        raise InputError(
            f"wrong length: its reference ends at {end_s:.2f} s, but it lasts {duration_s:.2f} s"
        )
    return track, []
