"""Encodes frames as a movie that any browser plays."""

from collections.abc import Iterable
from contextlib import suppress
from subprocess import DEVNULL, PIPE, Popen

import numpy as np
from imageio_ffmpeg import get_ffmpeg_exe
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
    source = ["-f", "rawvideo", "-pix_fmt", "rgba", "-s", "{}x{}".format(*size_px), "-r", str(frame_rate)]
    # One thread, as x264's output depends on their number.
    codec = ["-vcodec", "libx264", "-preset", "veryfast", "-crf", str(quality), "-threads", "1"]
    layout = ["-pix_fmt", "yuv420p", "-movflags", "+faststart"]
    try:
        with output.writing(name) as partial:
            command = [get_ffmpeg_exe(), "-y", "-v", "error", *source, "-i", "-", *codec, *layout]
            _pipe(images, [*command, f"file:{partial}"])
    except (OSError, RuntimeError) as error:
        raise MachineryError(
            f"cannot write the movie {name}: {error}. --no-movie leaves movies out."
        ) from None


def _pipe(images: Iterable[Image], command: list[str]) -> None:
    ffmpeg = Popen(command, stdin=PIPE, stdout=DEVNULL, stderr=PIPE)
    assert ffmpeg.stdin
    try:
        with suppress(BrokenPipeError):  # its complaint says why
            for image in images:
                ffmpeg.stdin.write(image.data)
        complaint = ffmpeg.communicate()[1].decode(errors="replace").strip()
    finally:
        ffmpeg.kill()
        ffmpeg.wait()
    if ffmpeg.returncode:
        raise RuntimeError(complaint[-400:] or f"ffmpeg ended with status {ffmpeg.returncode}")
