"""Audio that ffmpeg decodes: what phones and recorders write, and streams of unknown length."""

import re
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
from imageio_ffmpeg import get_ffmpeg_exe

from pitchgauge.arrays import Floats
from pitchgauge.errors import InputError, MachineryError
from pitchgauge.files.sound import Sound, skipped

# Formats that hold their own sound. A playlist could send ffmpeg to other files, or to the network.
_FORMATS = (
    "mov,mp3,aac,ac3,eac3,amr,asf,avi,matroska,ogg,flac,wav,w64,aiff,au,caf,wv,ape,tta,shn,nistsphere,dss,"
    "mpeg,mpegts,flv"
)
_AU_HEADER = struct.Struct(">4sIIIII")  # magic, offset of the samples, their size, encoding, rate, channels
_DURATION = re.compile(rb"^  Duration: (\d+):(\d\d):(\d\d)", re.MULTILINE)


class UndecodableError(InputError):
    """ffmpeg finds no audio in the file."""


class Decoded(Sound):
    def __init__(self, path: Path) -> None:
        probe = subprocess.run(_command(path, "info", "-t", "0"), capture_output=True, check=False)
        if probe.returncode or len(probe.stdout) < _AU_HEADER.size:
            raise UndecodableError(_why_undecodable(probe.stderr))
        super().__init__(path, *_AU_HEADER.unpack_from(probe.stdout)[-2:])
        if (stated := _DURATION.search(probe.stderr)) and b"Estimating duration" not in probe.stderr:
            hours, minutes, seconds = map(int, stated.groups())
            self.stated_s = 3600 * hours + 60 * minutes + seconds
        else:
            self.stated_s = 0

    @cached_property
    def frames(self) -> int:
        return sum(map(len, self.blocks()))

    def decoded(self, start: int) -> Iterator[Floats]:
        return skipped(self._all_blocks(), start)

    def _all_blocks(self) -> Iterator[Floats]:
        frame_bytes = 8 * self.channels
        with (
            tempfile.TemporaryFile() as log,
            subprocess.Popen(_command(self.path, "error"), stdout=subprocess.PIPE, stderr=log) as process,
        ):
            assert process.stdout
            try:
                if len(header := process.stdout.read(_AU_HEADER.size)) == _AU_HEADER.size:
                    process.stdout.read(_AU_HEADER.unpack(header)[1] - _AU_HEADER.size)
                while data := process.stdout.read(self.block_frames * frame_bytes):
                    samples = np.frombuffer(data, ">f8", len(data) // frame_bytes * self.channels)
                    yield samples.astype(np.float64).reshape(-1, self.channels)
                process.wait()
            finally:
                process.kill()
            log.seek(0)
            complaint = re.sub(r"\[.*?\] ", "", log.readline(200).decode(errors="replace")).strip()
        if process.returncode:
            raise InputError(f"{self.path} is damaged, and cannot be decoded to its end ({complaint})")
        if complaint:
            self.warn(f"{self.path.name} is damaged or cut short, so some sound may be missing ({complaint})")


def _command(path: Path, verbosity: str, *options: str) -> list[str]:
    try:
        program = get_ffmpeg_exe()
    except RuntimeError:
        raise MachineryError(f"{path} needs ffmpeg, which is not installed") from None
    return [
        program, "-nostdin", "-hide_banner", "-v", verbosity, "-protocol_whitelist", "file",
        "-format_whitelist", _FORMATS, "-i", f"file:{path.absolute()}", "-map", "0:a:0",
        "-map_metadata", "-1", "-af", "asetpts=N/SR/TB", *options, "-c:a", "pcm_f64be", "-f", "au", "-",
    ]  # fmt: skip


def _why_undecodable(log: bytes) -> str:
    if b"moov atom not found" in log:
        return "its index is missing, as when a recording or a copy is interrupted"
    return "it has no sound track" if b"matches no streams" in log else ""
