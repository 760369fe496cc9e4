"""The WAV that an extractor gets."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from pitchgauge.arrays import Audio
from pitchgauge.files.audio import wav_bytes


@dataclass(frozen=True)
class Wav:
    content: bytes = field(repr=False)
    sha256: str
    duration_s: float

    @classmethod
    def of(cls, audio: Audio) -> "Wav":
        content = wav_bytes(audio)
        return cls(content, hashlib.sha256(content).hexdigest(), audio.duration_s)

    def write_to(self, path: Path) -> None:
        path.write_bytes(self.content)
