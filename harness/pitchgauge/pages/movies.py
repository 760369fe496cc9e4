"""Encodes frames as a movie that any browser plays."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from pitchgauge.errors import MachineryError
from pitchgauge.files.outputs import Output

Image = NDArray[np.uint8]  # shaped (row, column, RGBA)

_AIMED_DURATION_S = 10
_FRAME_RATE_LIMITS = (1, 24)
# A frame that stays for a second is studied; one of a quick run is only glimpsed, and there are many.
_QUALITY_SLOW, _QUALITY_QUICK = 23, 31  # x264's rate factors: lower is finer


def encode_movie(
    images: Iterable[Image], count: int, size_px: tuple[int, int], output: Output, name: str
) -> None:
    frame_rate = min(max(round(count / _AIMED_DURATION_S), _FRAME_RATE_LIMITS[0]), _FRAME_RATE_LIMITS[1])
    quality = _QUALITY_SLOW if frame_rate <= 2 else _QUALITY_QUICK
    options = ["-vf", "format=yuv420p", "-crf", str(quality), "-movflags", "+faststart"]
    try:
        # Imported late: it is slow to load, and fails where there is no ffmpeg.
        from moviepy.video.io.ffmpeg_writer import FFMPEG_VideoWriter

        with output.writing(name) as partial:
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
            f"cannot write the movie {name}: {error}. --no-movie leaves movies out."
        ) from None
