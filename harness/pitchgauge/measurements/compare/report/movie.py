"""Movies of the curves along an axis: grids of up to 16 extractors, and one for each."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PIL.Image import fromarray

from pitchgauge.errors import MachineryError
from pitchgauge.files.atomic import replacing
from pitchgauge.measurements.compare.report import conditions
from pitchgauge.measurements.compare.report.frames import Frames, Image
from pitchgauge.measurements.compare.report.study import Entrant, Study
from pitchgauge.pages.text import label_text
from pitchgauge.suite.suite import PITCH_AXIS

MOVIES = "movies"
MOST_PANELS = 16

_AIMED_DURATION_S = 10
_FRAME_RATE_LIMITS = (1, 24)
# A frame that stays for a second is studied; one of a quick run is only glimpsed, and there are many.
_QUALITY_SLOW, _QUALITY_QUICK = 23, 31  # x264's rate factors: lower is finer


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


def write_movies(study: Study, folder: Path, axis: str) -> Movies:
    suite = study.suite
    shots = [
        (
            study.signal(condition=stop.condition, pitch=stop.pitch),
            label_text(f"{conditions.axis_title(axis)}: {conditions.value_text(axis, stop.value)}", 40),
        )
        for stop in conditions.stops_along(suite, axis)
    ]
    pitch = "" if axis == PITCH_AXIS else f"pitch {conditions.value_text(PITCH_AXIS, suite.featured_hz)}"
    held = ", ".join(filter(None, [pitch, conditions.held_along(suite, axis)]))

    def write(name: str, entrants: Sequence[Entrant], *, poster: bool = False) -> Movie:
        frames = Frames(study, entrants, footnote=label_text(held, 70))
        movie = Movie(f"{MOVIES}/{name}.mp4", frames.size_px)
        _encode((frames.draw(*shot) for shot in shots), len(shots), movie.size_px, folder / movie.file)
        if poster:
            with replacing(folder / movie.poster) as partial:
                fromarray(frames.draw(*shots[0])).convert("RGB").save(partial, quality=85)
        return movie

    grids = [
        write(f"comparison-{number}", study.entrants[start : start + MOST_PANELS], poster=True)
        for number, start in enumerate(range(0, len(study.entrants), MOST_PANELS), 1)
    ]
    own = {each.name: write(each.anchor, [each]) for each in study.entrants}
    return Movies(conditions.axis_in_prose(axis), held, grids, own)


def _encode(images: Iterable[Image], count: int, size_px: tuple[int, int], path: Path) -> None:
    frame_rate = min(max(round(count / _AIMED_DURATION_S), _FRAME_RATE_LIMITS[0]), _FRAME_RATE_LIMITS[1])
    quality = _QUALITY_SLOW if frame_rate <= 2 else _QUALITY_QUICK
    options = ["-vf", "format=yuv420p", "-crf", str(quality), "-movflags", "+faststart"]
    try:
        # Imported late: it is slow to load, and fails where there is no ffmpeg.
        from moviepy.video.io.ffmpeg_writer import FFMPEG_VideoWriter

        with replacing(path.absolute()) as partial:
            # One thread, as x264's output depends on their number. A "mask" makes it take RGBA as it is.
            writer = FFMPEG_VideoWriter(
                str(partial),
                size_px,
                frame_rate,
                preset="veryfast",
                with_mask=True,
                threads=1,
                ffmpeg_params=options,
            )
            ffmpeg = writer.proc
            try:
                # Not write_frame and close: they bury ffmpeg's message and ignore its exit status.
                with suppress(BrokenPipeError):
                    for image in images:
                        ffmpeg.stdin.write(image.data)
                complaint = ffmpeg.communicate()[1].decode(errors="replace").strip()
            finally:
                ffmpeg.kill()
                ffmpeg.wait()
            if ffmpeg.returncode:
                raise RuntimeError(complaint[-400:] or f"ffmpeg ended with status {ffmpeg.returncode}")
    except (OSError, RuntimeError) as error:
        raise MachineryError(
            f"cannot write the movie {path}: {error}. --no-movie leaves movies out."
        ) from None
