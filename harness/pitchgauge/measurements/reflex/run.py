"""From takes to a results folder: claim it, and then analyse into it."""

import math
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from pitchgauge.dispatch.dispatcher import dispatching
from pitchgauge.dispatch.extraction import extract_all
from pitchgauge.dispatch.lock_entries import lock_entry
from pitchgauge.dispatch.options import RunOptions
from pitchgauge.errors import ExtractorError, InputError
from pitchgauge.extractors.catalog import select, split_specs
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.files.audio import read_channels
from pitchgauge.files.ledger import file_digest
from pitchgauge.files.outputs import OutputFolder
from pitchgauge.files.wav import Wav
from pitchgauge.measurements.reflex import results
from pitchgauge.measurements.reflex.page import PAGE_FILES, draw_page
from pitchgauge.measurements.reflex.recording import Heard, listen, trial_of, warnings_of
from pitchgauge.measurements.reflex.results import Measured, ReflexLock, ReflexResults
from pitchgauge.measurements.reflex.takes import Take, find_takes
from pitchgauge.measurements.reflex.tone import ToneRecipe
from pitchgauge.results.destination import claim_results, extractor_lost
from pitchgauge.terminal import progress
from pitchgauge.version import __version__

Outcomes = dict[Take, Measured | str]  # text says why a take could not be measured


def choose_extractor(spec: str | None = None, others: Sequence[Extractor] = ()) -> Extractor:
    """The one that `spec` names, or the user's own in `others`, or else the default."""
    if spec is None and not others:
        spec = tomllib.loads(Path(__file__).with_name("defaults.toml").read_text("utf-8"))["extractor"]
    first, *rest = select(split_specs(spec or ()), others=others)
    if rest:
        names = ", ".join(each.name for each in (first, *rest))
        raise InputError(f"takes are analysed with one extractor at a time, but these are given: {names}")
    return first


@dataclass(frozen=True)
class Analysis:
    """How takes are to be analysed."""

    tone: ToneRecipe
    extractor: Extractor = field(default_factory=choose_extractor)
    options: RunOptions = field(default_factory=RunOptions)
    offset_s: float | None = None  # where the tone starts in a take that has no loop-back
    voice_channel: int | None = None  # counted from 1

    def __post_init__(self) -> None:
        if self.offset_s is not None and not math.isfinite(self.offset_s):
            raise InputError(f"--offset takes a time in seconds, not {self.offset_s}")


def analyze_reflex(
    paths: Sequence[Path], analysis: Analysis, out: Path | None = None, *, overwrite: bool = False
) -> ReflexResults:
    """Analyse these takes, or folders of them, into a results folder."""
    takes, left_out = find_takes(paths, out)
    with claim_reflex(out, analysis, takes, overwrite=overwrite) as output:
        return analyze_takes(output, takes, analysis, left_out)


def claim_reflex(
    out: Path | None,
    analysis: Analysis,
    takes: Sequence[Take] = (),
    *,
    also: Iterable[str] = (),
    overwrite: bool = False,
) -> OutputFolder:
    """Claim a results folder, and `also` these names in it, such as those of takes yet to be made."""
    return claim_results(
        out, "reflex", [results.LOCK, *results.TABLES, *PAGE_FILES, *also], command=results.COMMAND,
        loss=partial(_loss, analysis=analysis, takes=takes), overwrite=overwrite,
        inputs=[take.path for take in takes],
    )  # fmt: skip


def analyze_takes(
    output: OutputFolder, takes: Sequence[Take], analysis: Analysis, left_out: Mapping[str, str] | None = None
) -> ReflexResults:
    """Write the tables and the page, inside `with output`. It may be called again with more takes.

    A take that cannot be measured gets a row that says why. If none can, it raises and writes nothing.
    """
    outcomes, lock = measure_takes(takes, analysis)
    results.write_results(output, lock.model_copy(update={"left_out": dict(left_out or {})}), outcomes)
    stored = results.read_results(output.path)
    draw_page(output, stored)
    return stored


def measure_takes(takes: Sequence[Take], analysis: Analysis) -> tuple[Outcomes, ReflexLock]:
    outcomes: Outcomes = dict.fromkeys(takes, "")
    extractor, crashes = analysis.extractor, 0

    def voices() -> Iterator[tuple[tuple[Take, Heard], Wav]]:
        for take in takes:
            try:
                heard, voice = listen(
                    read_channels(take.path), analysis.tone, offset_s=analysis.offset_s,
                    voice=analysis.voice_channel,
                )  # fmt: skip
            except InputError as error:
                outcomes[take] = str(error).replace(str(take.path), take.path.name)
                advance(1)
            else:
                yield (take, heard), Wav.of(voice)

    with dispatching(analysis.options, [extractor]) as dispatcher:
        with progress("Analysing", count=len(takes), work=len(takes)) as advance:
            for (take, heard), found in extract_all(dispatcher, [extractor], voices()):
                if (track := found[extractor.name].track) is None:
                    outcomes[take] = f"{extractor.name} failed on it: {found[extractor.name].message}"
                    crashes += 1
                else:
                    try:
                        trial = trial_of(heard, track, analysis.tone)
                        outcomes[take] = Measured(heard, trial, warnings_of(heard, trial, analysis.offset_s))
                    except InputError as error:
                        outcomes[take] = str(error)
                advance(1)
        runner, described = dispatcher.runners[0], dispatcher.extractors
    measured = [take for take in takes if isinstance(outcomes[take], Measured)]
    if not measured:
        reasons = "\n".join(f"cannot measure {take.name}: {why}" for take, why in outcomes.items())
        raise (ExtractorError if crashes else InputError)(reasons)
    lock = ReflexLock(
        harness_version=__version__,
        runner=runner,
        extractors=described,
        tone=analysis.tone,
        offset_s=analysis.offset_s,
        voice_channel=analysis.voice_channel,
        takes={take.name: file_digest(take.path) for take in measured},
        left_out={},
    )
    return outcomes, lock


def _loss(folder: Path, analysis: Analysis, takes: Sequence[Take]) -> str | None:
    """The same takes may be analysed again with more beside them, or with a corrected offset or target."""
    if not (folder / results.LOCK).is_file() or not (folder / results.LOCK).stat().st_size:
        return None
    lock, digests = results.read_lock(folder), set()
    for take in takes:
        with suppress(OSError):  # its row will say why
            digests.add(file_digest(take.path))
    if lost := [name for name, digest in lock.takes.items() if digest not in digests]:
        return f"the results of another take ({lost[0]})"
    if lock.tone.model_dump(exclude={"target_hz"}) != analysis.tone.model_dump(exclude={"target_hz"}):
        return "results for another tone"
    return extractor_lost(lock.extractors, [lock_entry(analysis.extractor)])
