"""Chooses and claims the folder of a comparison."""

from collections.abc import Sequence
from pathlib import Path

from pitchgauge.files.outputs import OutputFolder
from pitchgauge.measurements.compare.report.page import report_files
from pitchgauge.measurements.compare.results.folder import COMMAND, TABLES
from pitchgauge.measurements.compare.results.lock import LOCK, read_lock
from pitchgauge.results.destination import claim_results, extractor_lost
from pitchgauge.results.inputs import inputs_to_copy
from pitchgauge.results.lock import LockedExtractor
from pitchgauge.suite.reader import SuiteRequest


def claim_folder(
    out: str | Path | None,
    request: SuiteRequest,
    extractors: Sequence[LockedExtractor],
    *,
    movie: bool,
    overwrite: bool,
    beside: Path | None,
) -> OutputFolder:
    suite = request.suite

    def loss(folder: Path) -> str | None:
        if not (folder / LOCK).is_file() or not (folder / LOCK).stat().st_size:
            return None
        lock = read_lock(folder)
        if not lock.suite.same_signals(suite):
            return f"results of a different suite ({lock.suite.name}, with other signals)"
        lost = extractor_lost(lock.extractors, extractors)
        if (
            lost
            and not beside
            and {each.name for each in lock.extractors} - {each.name for each in extractors}
        ):
            return f"{lost} (to add extractors to those results in a new folder, give --beside {folder})"
        return lost

    names = [LOCK, *TABLES, *report_files(suite, [each.name for each in extractors], movie=movie)]
    name = f"beside-{beside.resolve().name}" if beside else suite.name
    output = claim_results(
        out, name, names, command=COMMAND, loss=loss, overwrite=overwrite, inputs=request.files.values()
    )
    output.claim(inputs_to_copy(output.path, request.files))
    return output
