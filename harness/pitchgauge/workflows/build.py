"""Builds images ahead of time."""

from pitchgauge.dispatch.options import RunnerChoice, RunOptions
from pitchgauge.dispatch.session import Session
from pitchgauge.extractors.catalog import bundled_extractors, select, split_specs
from pitchgauge.runners.program import BuildError


def build(extractors: str | None, *, runner: RunnerChoice, jobs: int | None) -> None:
    chosen = select(bundled_extractors() if extractors is None else split_specs(extractors))
    with Session(RunOptions(runner, jobs)) as session:
        session.prepare(chosen)
        for extractor in chosen:
            if isinstance(error := session.program(extractor), BuildError):
                raise error
