"""What the extractors' tracks reveal about a reference, and about their own settings."""

from collections.abc import Mapping

import numpy as np

from pitchgauge.extractors.extractor import Extractor
from pitchgauge.files.wav import Wav
from pitchgauge.recordings.corpus import Recording
from pitchgauge.tracks.track import Track


def check_reference(
    recording: Recording, reference: Track, tracks: Mapping[str, Track], wav: Wav
) -> list[str]:
    """Warnings for a doubtful reference. One that cannot be this recording's f0 in Hz raises InputError."""
    found_hz = [np.median(each.f0_hz[each.f0_hz > 0]) for each in tracks.values() if each.f0_hz.any()]
    if not found_hz or not reference.f0_hz.any():
        return []
    octaves = np.log2(np.median(reference.f0_hz[reference.f0_hz > 0]) / np.array(found_hz))
    return [f"{recording.reference_name} is far from every track"] if min(abs(octaves)) > 1.2 else []


def ceiling_hint(extractor: Extractor, wav: Wav, reference: Track | None = None) -> str | None:
    """Advice if the voice goes above the extractor's ceiling."""
    settings = (extractor.entry.settings if extractor.entry else {}) | extractor.settings
    ceiling_hz = settings.get("ceiling_hz")
    if reference is None or not isinstance(ceiling_hz, float) or not reference.f0_hz.any():
        return None
    if np.mean(reference.f0_hz[reference.f0_hz > 0] > ceiling_hz) < 0.05:
        return None
    return f"the voice goes above {extractor.name}'s ceiling of {ceiling_hz:g} Hz; raise its ceiling_hz"
