"""The wall time of `pitchgauge report` for 16 extractors at 8 pitches, over that of release 0.1.

The release writes the tables itself, from smoothers of the true f0, so that both can read them and no
extractor has to run.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.processes import PITCHGAUGE, watch
from benchmarks.release import unpack_release

_ROUNDS = 3  # a shared machine's speed drifts by a third within a minute
_WRITE_TABLES = """
import sys
from pathlib import Path
from pitchgauge.suite.reader import load_suite
from report.synthetic import Smoother, write_folder

for name, noise_cents in (("tables", 0.1), ("changed", 0.5)):
    smoothers = [Smoother(f"smoother-{n}", 2 + n, (1, 5, 10)[n % 3], 0.1 + n % 5) for n in range(15)]
    mine = Smoother("mine", noise_cents=noise_cents)
    Path(sys.argv[1], name).mkdir()
    write_folder(Path(sys.argv[1], name), load_suite("quick").suite, [*smoothers, mine])
"""


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        released = unpack_release(scratch)
        watch([sys.executable, "-c", _WRITE_TABLES, scratch], released)

        def report_s(folder: str, tables: str, variables: dict[str, str]) -> float:
            shutil.copytree(scratch / tables, scratch / folder, dirs_exist_ok=True)
            return watch([*PITCHGAUGE, "report", scratch / folder], variables).wall_s

        rounds = [
            (
                report_s(f"before-{number}", "tables", released),
                *(report_s(f"now-{number}", tables, {}) for tables in ("tables", "tables", "changed")),
            )
            for number in range(_ROUNDS)
        ]
    before_s, first_s, unchanged_s, changed_s = np.median(rounds, axis=0)
    return {
        "release 0.1: s": before_s,
        "the first drawing, over that": first_s / before_s,
        "again with nothing changed": unchanged_s / before_s,
        "again with one extractor changed": changed_s / before_s,
    }
