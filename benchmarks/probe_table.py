"""The table of docs/probe.md: extractors on read speech, children and sustained vowels.

python -m benchmarks.probe_table VOICES [EXTRACTORS] [--out FOLDER] [--runner venv]
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import pitchgauge
from pitchgauge.dispatch.options import RunnerChoice
from pitchgauge.pages.page import format_number

EXTRACTORS = "praat,harvest,dio,ninjal,ninjalx2,swiftf0,reaper,yin,rapt,gauge"
# The folder of each, and the minutes that are drawn from it.
MATERIALS = {"speech": ("scored/keele", 1.25), "children": ("children", 0.6), "vowels": ("sustained", 0.6)}


def cells(row: "pd.Series[float]") -> list[str]:
    half_width = (row["slow_snr_db_high"] - row["slow_snr_db_low"]) / 2
    snr = f"{format_number(row['slow_snr_db'])} ± {half_width:.1f}" if half_width > 0 else "–"
    return [snr, f"{row['coverage_pct']:.0f} / {format_number(row['jump_pct'])}"]


def table(voices: Path, extractors: str, out: Path, runner: RunnerChoice) -> str:
    summaries = {}
    for name, (folder, minutes) in MATERIALS.items():
        results = pitchgauge.probe(
            voices / folder,
            extractors=extractors,
            minutes=minutes,
            out=out / name,
            overwrite=True,
            runner=runner,
        )
        summaries[name] = pd.read_csv(results / "summary.csv", index_col="extractor")
    speech = summaries["speech"].sort_values("slow_snr_db", ascending=False)
    vowel = pd.read_csv(out / "speech" / "vowel.csv", index_col="extractor")
    titles = [title for name in MATERIALS for title in (f"{name}: slow SNR", "covers / jumps")]
    rows = [["", *titles, "speech: gain at 6 / 20 Hz", "synthetic vowel: slow SNR"]]
    rows += [
        [
            f"`{name}`",
            *(cell for summary in summaries.values() for cell in cells(summary.loc[name])),
            " / ".join(format_number(speech.loc[name, f"gain_{hz}hz_db"]) for hz in (6, 20)),
            format_number(vowel.loc[name, "slow_snr_db"]),
        ]
        for name in speech.index
    ]
    header, *lines = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([header, "|---" * len(rows[0]) + "|", *lines])


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("voices", type=Path)
    parser.add_argument("extractors", nargs="?", default=EXTRACTORS)
    parser.add_argument("--out", type=Path, help="keeps the three results folders")
    parser.add_argument("--runner", default="auto")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(table(given.voices, given.extractors, given.out or Path(scratch), given.runner))
