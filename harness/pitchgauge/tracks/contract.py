"""The CSV that an extractor must write: time_s,f0_hz[,confidence]."""

import io
import reprlib
from pathlib import Path

import numpy as np

from pitchgauge.arrays import Floats
from pitchgauge.errors import ExtractorError
from pitchgauge.extractors.manifest import Check
from pitchgauge.tracks.track import Track

_HEADERS = (["time_s", "f0_hz"], ["time_s", "f0_hz", "confidence"])
_SHORT = reprlib.Repr()
_SHORT.maxstring = 80


class ContractError(ExtractorError):
    """`check` is the clause that is broken."""

    def __init__(self, message: str, check: Check) -> None:
        super().__init__(f"malformed CSV: {message}")
        self.check = check


def parse_contract_csv(content: bytes) -> Track:
    first, _, body = content.decode("utf-8-sig", errors="replace").lstrip().partition("\n")
    header = [name.strip().strip('"') for name in first.split(",")]
    if header not in _HEADERS:
        found = f"the first line is {_SHORT.repr(first.strip())}" if first else "the file is empty"
        raise ContractError(f"{found}; it must start with time_s,f0_hz or time_s,f0_hz,confidence", "header")
    time_s, f0_hz, *confidence = _numbers(body, len(header)).T

    if len(bad := np.flatnonzero(~np.isfinite(time_s) | ~(np.diff(time_s, prepend=-np.inf) > 0))):
        problem = f"row {bad[0] + 1} has the time {time_s[bad[0]]:g}; times must rise strictly"
        raise ContractError(f"{problem}. Write more decimals, or drop the repeated frame", "rising_times")
    if len(bad := np.flatnonzero(~np.isfinite(f0_hz) | (f0_hz < 0))):
        problem = f"row {bad[0] + 1} has the f0 {f0_hz[bad[0]]:g}; write 0 for an unvoiced frame"
        raise ContractError(problem, "unvoiced_mark")
    return Track(time_s.copy(), f0_hz.copy(), confidence[0].copy() if confidence else None)


def _numbers(body: str, width: int) -> Floats:
    if not body.strip():
        return np.empty((0, width))
    try:
        rows = np.loadtxt(io.StringIO(body), delimiter=",", ndmin=2, comments=None, quotechar='"')
        if rows.shape[1] == width:
            return rows
    except ValueError:
        pass  # the slow way below finds the line to blame
    lines = enumerate(body.splitlines(), start=2)
    return np.array([_row(line, number, width) for number, line in lines if line.strip()])


def _row(line: str, number: int, width: int) -> list[float]:
    where = f"line {number} is {_SHORT.repr(line)}"
    cells = line.split(",")
    if len(cells) != width:
        raise ContractError(f"{where}; it must have {width} numbers, with commas between them", "header")
    values = []
    for column, cell in enumerate(cells):
        try:
            values.append(float(cell.strip('" ')))
        except ValueError:
            if column == 1:
                raise ContractError(f"{where}; f0 must be a number, 0 if unvoiced", "unvoiced_mark") from None
            raise ContractError(f"{where}; every cell must be a number", "header") from None
    return values


def is_contract_csv(path: Path) -> bool:
    """Whether the file begins as the tracks that pitchgauge writes do."""
    with path.open("rb") as stream:
        return stream.readline(100) in [",".join(header).encode() + b"\n" for header in _HEADERS]


def format_contract_csv(track: Track) -> str:
    columns = [track.time_s, track.f0_hz] + ([] if track.confidence is None else [track.confidence])
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return "\n".join([",".join(_HEADERS[len(columns) - 2]), *(",".join(map(repr, row)) for row in rows), ""])
