"""JAMS, the JSON format of annotations in music research."""

import json
from typing import Any

import numpy as np

from pitchgauge.errors import InputError
from pitchgauge.tracks.array_table import ArrayTable
from pitchgauge.tracks.source import NoTrackError, Source
from pitchgauge.tracks.table import Table

_NAMESPACES = {"pitch_contour": "f0_hz", "pitch_hz": "f0_hz", "pitch_midi": "f0_midi"}


def is_json(text: str) -> bool:
    return text[:1000].lstrip().startswith("{") and text[-1000:].rstrip().endswith("}")


def parse_jams(name: str, text: str) -> Table:
    try:
        content = json.loads(text)
        if "annotations" not in content:
            raise NoTrackError(f"{name} is JSON, but not JAMS. Save the times and f0 values as a table")
        found = [each for each in content["annotations"] if each["namespace"] in _NAMESPACES]
        if len(found) != 1:
            kind = InputError if found else NoTrackError
            raise kind(f"{name} is a JAMS file with {len(found)} pitch contours. Save one that has one")
        data = found[0]["data"]
        if isinstance(data, dict):  # dense annotations are stored by column
            data = [dict(zip(data, row, strict=True)) for row in zip(*data.values(), strict=True)]
        rows = np.array([(each["time"], _pitch(each["value"])) for each in data], dtype=np.float64)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{name} is damaged JSON, or a JAMS file that lacks a field ({error})") from None
    names = ["time_s", _NAMESPACES[found[0]["namespace"]]]
    return ArrayTable.of(Source(name, []), names, list(rows.reshape(-1, 2).T))


def _pitch(value: Any) -> Any:
    if isinstance(value, dict):
        return value["frequency"] if value.get("voiced", True) else 0.0
    return value
