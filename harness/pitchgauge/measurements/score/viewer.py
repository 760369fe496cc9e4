"""The data of the page's viewer, as scripts: a page that is opened from a disk can load nothing else.

Each is loaded when it is needed, so the page opens at once however many recordings there are.
"""

import base64
import io
import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from pitchgauge.files.outputs import Output
from pitchgauge.files.wav import Wav
from pitchgauge.measurements.score.figures import line_styles
from pitchgauge.measurements.score.folder import AUDIO, VIEWER, Scores
from pitchgauge.measurements.score.indices import INDICES
from pitchgauge.pages.text import slug
from pitchgauge.results.track_files import write_parts
from pitchgauge.tracks.track import Track

_OPENING = "pitchgaugeLoaded("
_PIECE_S = 30
_LOWEST_HZ, _STEPS_IN_AN_OCTAVE = 8, 4800  # f0 as 16 bits, to a quarter of a cent
_EVEN_WITHIN_S = 2e-5
_DASHES = {"-": [], "--": [7, 4], ":": [2, 3], "-.": [7, 3, 2, 3]}


def script_file(file: str) -> str:
    return f"{VIEWER}/{slug(file)}.js"


def is_viewer_script(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(len(_OPENING)) == _OPENING.encode()


def audio_files_in(folder: Path, files: Sequence[str]) -> list[str]:
    """Those that are there and that the audio of `files` might replace; its length is not known yet."""
    keys = set(map(slug, files))
    found = (folder / AUDIO).glob("*.js")
    return [
        f"{AUDIO}/{path.name}"
        for path in found
        if re.sub(r"\.\d+$", "", path.stem) in keys and path.stem not in keys
    ]


def write_audio(output: Output, file: str, wav: Wav) -> None:
    """What the extractors heard, in pieces of 16-bit FLAC."""
    for number in range(math.ceil(wav.duration_s / _PIECE_S)):
        piece, stream = wav.excerpt(number * _PIECE_S, _PIECE_S), io.BytesIO()
        soundfile.write(stream, piece.samples, piece.rate, subtype="PCM_16", format="FLAC")
        output.write(f"{AUDIO}/{slug(file)}.{number}.js", f'{_OPENING}"{_text(stream.getvalue())}");\n')


def write_viewer(output: Output, scores: Scores) -> dict[str, Any]:
    """Writes each recording's script, and gives what the page itself holds."""
    names = [each.name for each in scores.lock.extractors]
    rows = {(row["extractor"], row["file"]): row for row in scores.by_file.to_dict("records")}
    recordings = []
    for recording in scores.recordings.to_dict("records"):
        file = recording["file"]
        own = [rows.get((name, file), {}) for name in names]
        paths = [recording["reference_track"], *(row.get("track", "") for row in own)]
        write_parts(output, script_file(file), _script(map(scores.track, paths)))
        recordings.append(
            {
                "name": file,
                "key": slug(file),
                "reference": recording["reference"],
                "duration": _rounded(recording["duration_s"], 6),
                "channel": _rounded(recording["channel"], 0),
                "disagreement": _rounded(100 * recording["disagreement"], 1),
                "notes": [*recording["warnings"].splitlines(), *_failures(own)],
                "scores": [
                    [
                        _rounded(100 * row.get(column, np.nan), index.decimals)
                        for column, index in INDICES.items()
                    ]
                    for row in own
                ],
            }
        )
    return {
        "recordings": recordings,
        "extractors": [
            {"name": name, "colour": look["color"], "dashes": _DASHES[look["linestyle"]]}
            for name, look in line_styles(names).items()
        ],
        "measures": [
            {"title": index.title, "better": index.better, "decimals": index.decimals}
            for index in INDICES.values()
        ],
        "scripts": VIEWER,
        "audio": AUDIO if scores.lock.has_audio else None,
        "pieceSeconds": _PIECE_S,
        "lowestHz": _LOWEST_HZ,
        "stepsInAnOctave": _STEPS_IN_AN_OCTAVE,
    }


def _failures(rows: list[dict[Any, Any]]) -> list[str]:
    failed = [row for row in rows if row.get("status") in ("failed", "timeout")]
    if len(failed) == len(rows) and len({row["message"] for row in failed}) == 1:
        return [f"Failed: {failed[0]['message']}"]
    return [f"{row['extractor']} failed: {row['message']}" for row in failed]


def _script(tracks: Iterator[Track | None]) -> Iterator[str]:
    yield f"{_OPENING}["
    for track in tracks:
        yield json.dumps(_packed(track) if track and len(track.time_s) else None) + ",\n"
    yield "]);\n"


def _packed(track: Track) -> dict[str, object]:
    time_s = track.time_s
    steps = _STEPS_IN_AN_OCTAVE * np.log2(np.maximum(track.f0_hz, _LOWEST_HZ) / _LOWEST_HZ)
    packed = np.where(track.f0_hz > 0, np.clip(steps.round(), 1, 2**16 - 1), 0).astype("<u2")
    is_even = np.abs(time_s - np.linspace(time_s[0], time_s[-1], len(time_s))).max() < _EVEN_WITHIN_S
    times = None if is_even else _text(time_s.astype("<f8").tobytes())
    return {"first": time_s[0], "last": time_s[-1], "times": times, "f0": _text(packed.tobytes())}


def _text(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _rounded(value: float, decimals: int) -> float | None:
    return round(value, decimals) if math.isfinite(value) else None
