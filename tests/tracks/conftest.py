import pytest

from pitchgauge.tracks.options import TrackOptions
from pitchgauge.tracks.reader import read_track


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads text or bytes as the file track.csv."""
    path = tmp_path_factory.mktemp("tracks") / "track.csv"

    def save_and_read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_track(path, TrackOptions(**options))

    return save_and_read
