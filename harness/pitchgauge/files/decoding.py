"""Chooses how an audio file is decoded. Its content decides, and its header's length is not trusted."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import soundfile

from pitchgauge.arrays import Floats
from pitchgauge.errors import InputError
from pitchgauge.files.bare_samples import NSP_MAGIC, open_headerless, open_nsp
from pitchgauge.files.ffmpeg import Decoded, UndecodableError
from pitchgauge.files.headers import Corrected, Misstatement, flac_length_is_right, misstated_size
from pitchgauge.files.sound import Headerless, Sound, skipped

AUDIO_SUFFIXES = (
    ".wav", ".flac", ".aif", ".aiff", ".aifc", ".w64", ".rf64", ".bwf", ".wave", ".caf", ".au", ".snd",
    ".sph", ".nist", ".wv1", ".wv2", ".nsp", ".voc", ".ogg", ".oga", ".opus", ".mp3", ".mp2", ".m4a",
    ".m4b", ".aac", ".amr", ".3gp", ".3ga", ".wma", ".wv", ".ape", ".ac3", ".dss", ".webm", ".weba",
    ".mka", ".mp4", ".mov", ".mkv", ".avi",
)  # fmt: skip
_MAGIC = (b"RIFF", b"RF64", b"riff", b"fLaC", b"FORM", b"OggS", b"NIST_1A", b"caff", b".snd")
_STREAMS = ("MP3", "OGG")  # their length is an estimate, or that of the first of several parts
_CODEC_DELAY_FRAMES = 4608  # two decoders may differ by this much at the ends


def has_audio_header(path: Path) -> bool:
    """For a file whose suffix does not say that it is audio."""
    try:
        with path.open("rb") as file:
            head = file.read(12)
    except OSError:
        return False
    return head.startswith(_MAGIC) and head[8:] not in (b"WEBP", b"AVI ")


def open_sound(path: Path, headerless: Headerless | None = None) -> Sound:
    """`headerless` is used if it covers the file's suffix and the file has no header after all."""
    try:
        status = path.stat()
        if not (path.is_file() or path.is_dir()):
            raise InputError(f"cannot read {path}: it is a pipe or a device. Save the sound as a file first")
        return _opened(path, headerless, (status.st_ino, status.st_size, status.st_mtime_ns))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


@lru_cache(maxsize=256)
def _opened(path: Path, headerless: Headerless | None, _version: tuple[int, ...]) -> Sound:
    with path.open("rb") as file:
        is_nsp = file.read(len(NSP_MAGIC)) == NSP_MAGIC
    if is_nsp:
        sound = open_nsp(path)
    elif headerless and headerless.covers(path) and not has_audio_header(path):
        sound = open_headerless(path, headerless)
    else:
        sound = _with_header(path)
    sound.refuse_too_long(sound.stated_s * sound.rate if isinstance(sound, Decoded) else sound.frames)
    return sound


def _with_header(path: Path) -> Sound:
    try:
        sound = _Library(path)
    except soundfile.LibsndfileError as error:
        try:
            return Decoded(path)
        except UndecodableError as why:
            reason = str(why) or error.error_string.rstrip(".")
            remedy = "Save it as WAV or FLAC"
            if path.suffix.lower() not in AUDIO_SUFFIXES:
                remedy += ", or describe a file with no header in a --layout"
            raise InputError(f"cannot read {path} as audio ({reason}). {remedy}.") from None
    if sound.format == "FLAC":
        with path.open("rb") as file:
            if flac_length_is_right(file, sound.frames):
                return sound
    elif sound.format not in _STREAMS:
        return sound
    with suppress(UndecodableError):
        decoded = Decoded(path)
        decoded.refuse_too_long(decoded.stated_s * decoded.rate)
        held_s, stated_s = decoded.frames / decoded.rate, sound.frames / sound.rate
        if abs(held_s - stated_s) * sound.rate > (_CODEC_DELAY_FRAMES if sound.format in _STREAMS else 0):
            # Ogg, and an MP3 with no Xing frame, state no length, so they cannot be wrong about it.
            if sound.frames < 2**36 and (sound.format == "FLAC" or _has_xing_frame(path)):
                decoded.warn(_wrong_header(path, stated_s, held_s))
            return decoded
    return sound


def _has_xing_frame(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(4096)
    return b"Xing" in head or b"Info" in head


def _wrong_header(path: Path, stated_s: float, held_s: float) -> str:
    outcome = "all of it is used" if held_s > stated_s else "it may have been cut short"
    return f"the header of {path.name} gives {stated_s:.2f} s, but it holds {held_s:.2f} s; {outcome}"


class _Unsought(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, which makes an MP3's decoder click."""

    def seekable(self) -> bool:
        return False


class _Library(Sound):
    """What libsndfile reads."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self._misstatement: Misstatement | None = misstated_size(file)
        with self._open() as opened:
            super().__init__(path, int(opened.samplerate), opened.channels)
            self.format: str = opened.format
            self._frames: int = opened.frames
        if (wrong := self._misstatement) and wrong.stated_bytes is not None:
            held_s = self._frames / self.rate
            self.warn(_wrong_header(path, held_s * wrong.stated_bytes / wrong.held_bytes, held_s))
        if wrong and wrong.held_bytes >= 256 ** len(wrong.patch):
            raise InputError(f"{path} is larger than the 4 GB that its format can describe. Save it as FLAC")

    @property
    def frames(self) -> int:
        return self._frames

    @contextmanager
    def _open(self) -> Iterator[soundfile.SoundFile]:
        with Corrected(self.path) as file:
            file.misstatement = self._misstatement
            file.name = ""  # or soundfile would take a file named .raw for one with no header
            with _Unsought(file, "r") as opened:
                yield opened

    def decoded(self, start: int) -> Iterator[Floats]:
        if start >= self._frames:
            return
        try:
            with self._open() as opened:
                can_seek = self.format not in _STREAMS and soundfile.SoundFile.seekable(opened)
                if start and can_seek:
                    opened.seek(start)
                yield from skipped(self._rest(opened), 0 if can_seek else start)
        except soundfile.LibsndfileError as error:
            reason = error.error_string.rstrip(".")
            raise InputError(f"cannot read {self.path} as audio ({reason}). It is damaged.") from None

    def _rest(self, opened: soundfile.SoundFile) -> Iterator[Floats]:
        while len(block := opened.read(self.block_frames, dtype="float64", always_2d=True)):
            yield block
