"""Chooses the folder of scores, and sees that the scores which are in it are not lost."""

from collections.abc import Sequence
from pathlib import Path

from pitchgauge.dispatch.lock_entries import lock_entry
from pitchgauge.extractors.extractor import Extractor
from pitchgauge.files.ledger import file_digest
from pitchgauge.files.outputs import OutputFolder
from pitchgauge.measurements.score.folder import COMMAND, EARLIER, TABLES
from pitchgauge.measurements.score.lock import LOCK, Inputs, ScoresLock, read_lock
from pitchgauge.recordings.corpus import Corpus, name_of
from pitchgauge.results.destination import claim_results, extractor_lost
from pitchgauge.results.notices import some_names
from pitchgauge.terminal import say


def choose_scores_folder(
    out: str | Path | None,
    names: Sequence[str],
    corpus: Corpus,
    inputs: Inputs,
    extractors: Sequence[Extractor],
    *,
    overwrite: bool,
) -> OutputFolder:
    references = [each.reference for each in corpus.recordings if each.reference]
    # What an earlier run took for a voice, this one may know for an EGG's signal.
    accounted = {*inputs.files, *(name_of(path, corpus.folder) for path in references)}
    left_out = {each.name for each in corpus.left_out if not inputs.reading.pairs}

    def loss(folder: Path) -> str | None:
        if not (lock := _stored_lock(folder)):
            return None
        gone = set(lock.files) - accounted - (left_out if lock.format_version == 1 else set())
        if gone or _noise_differs(lock, inputs):
            return "scores of other recordings, or in other noise"
        if lock.folder_hash != inputs.folder_hash and (changed := _changed(lock, inputs)):
            return f"scores of other recordings or references of the same names ({some_names(changed)})"
        return extractor_lost(lock.extractors, list(map(lock_entry, extractors)))

    return claim_results(
        out, "scores", [LOCK, *TABLES, *names], command=COMMAND, loss=loss, overwrite=overwrite,
        inputs=[*references, *(each.audio for each in corpus.recordings)],
    )  # fmt: skip


def keep_earlier_scores(output: OutputFolder, inputs: Inputs) -> None:
    """The same folder may be scored again after its files were edited, or with other options for them."""
    if not output.wrote(LOCK) or not (lock := _stored_lock(output.path)) or lock.format_version == 1:
        return
    if changed := _changed(lock, inputs):
        why = f"Recordings or their references have changed since the last run ({some_names(changed)})"
    elif lock.reading.model_dump(exclude={"pairs"}) != inputs.reading.model_dump(exclude={"pairs"}):
        why = "The last run read the recordings with other options"
    else:
        return
    place = f"{EARLIER}/{file_digest(output.path / LOCK)[:8]}"
    for name in filter(output.wrote, (LOCK, *TABLES)):
        output.write(f"{place}/{name}", (output.path / name).read_bytes())
    say(f"{why}. Its tables are kept in {output.path / place}.")


def _stored_lock(folder: Path) -> ScoresLock | None:
    return read_lock(folder) if (folder / LOCK).is_file() and (folder / LOCK).stat().st_size else None


def _noise_differs(lock: ScoresLock, inputs: Inputs) -> bool:
    named = (lock.noise, lock.noise_snr_db, lock.seed) != (inputs.noise, inputs.noise_snr_db, inputs.seed)
    return named or lock.noise_sha256 not in (None, inputs.noise_sha256)


def _changed(lock: ScoresLock, inputs: Inputs) -> list[str]:
    """A recording that has only gained a reference has lost nothing."""
    return [
        name
        for name, old in lock.hashes.items()
        if (new := inputs.hashes.get(name))
        and (old.audio not in (None, new.audio) or old.reference not in (None, new.reference))
    ]
