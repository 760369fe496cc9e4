"""Movies of the curves along an axis: grids of up to 16 extractors, and one for each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PIL.Image import fromarray

from pitchgauge.files.outputs import Output
from pitchgauge.measurements.compare.report import conditions
from pitchgauge.measurements.compare.report.frames import Frames
from pitchgauge.measurements.compare.report.study import ComparedExtractor, Study
from pitchgauge.pages.movies import encode_movie
from pitchgauge.pages.text import label_text, slug
from pitchgauge.suite import wording
from pitchgauge.suite.suite import PITCH_AXIS

MOVIES = "movies"
MOST_PANELS = 16


@dataclass(frozen=True)
class Movie:
    file: str  # from the page
    size_px: tuple[int, int]

    @property
    def poster(self) -> str:
        """A grid's first frame, as a browser may show nothing of a movie until it plays."""
        return self.file.removesuffix(".mp4") + ".jpg"


@dataclass(frozen=True)
class Movies:
    words: str  # the axis in a sentence
    held: str
    grids: list[Movie]
    own: dict[str, Movie]  # by extractor


def movie_files(extractors: Sequence[str]) -> list[str]:
    """All that `write_movies` writes for extractors of these names."""
    grids = range(1, math.ceil(len(extractors) / MOST_PANELS) + 1)
    return [
        *(f"{MOVIES}/comparison-{number}.{kind}" for number in grids for kind in ("mp4", "jpg")),
        *(f"{MOVIES}/extractor-{slug(name)}.mp4" for name in extractors),
    ]


def write_movies(study: Study, output: Output, axis: str) -> Movies:
    suite = study.suite
    shots = [
        (
            study.signal(condition=stop.condition, pitch=stop.pitch),
            label_text(f"{wording.axis_title(axis)}: {wording.value_text(axis, stop.value)}", 40),
        )
        for stop in conditions.stops_along(suite, axis)
    ]
    pitch = "" if axis == PITCH_AXIS else f"pitch {wording.value_text(PITCH_AXIS, suite.featured_hz)}"
    held = ", ".join(filter(None, [pitch, conditions.held_along(suite, axis)]))

    def write(name: str, extractors: Sequence[ComparedExtractor], *, poster: bool = False) -> Movie:
        frames = Frames(study, extractors, footnote=label_text(held, 70))
        movie = Movie(f"{MOVIES}/{name}.mp4", frames.size_px)
        encode_movie((frames.draw(*shot) for shot in shots), len(shots), movie.size_px, output, movie.file)
        if poster:
            with output.writing(movie.poster) as partial:
                fromarray(frames.draw(*shots[0])).convert("RGB").save(partial, quality=85)
        return movie

    grids = [
        write(f"comparison-{number}", study.extractors[start : start + MOST_PANELS], poster=True)
        for number, start in enumerate(range(0, len(study.extractors), MOST_PANELS), 1)
    ]
    own = {each.name: write(each.anchor, [each]) for each in study.extractors}
    return Movies(wording.axis_in_prose(axis), held, grids, own)
