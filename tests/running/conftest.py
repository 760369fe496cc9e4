import pytest

from pitchgauge.tools.scaffold import new_extractor


@pytest.fixture
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PITCHGAUGE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def moody(tmp_path_factory):
    """A real extractor on the kit. It can dawdle, and it hangs or crashes on audio of certain rates."""
    folder = new_extractor(tmp_path_factory.mktemp("folders") / "test-moody")
    adapter = (folder / "adapter.py").read_text().partition('if __name__ == "__main__":')[0]
    (folder / "adapter.py").write_text(adapter + MOODS)
    manifest = (folder / "manifest.toml").read_text()
    (folder / "manifest.toml").write_text(manifest.replace("step_ms = 5.0", "step_ms = 10.0\ndawdle_s = 0.0"))
    return folder


MOODS = """
import os, signal, time

def moody(samples, rate, *, dawdle_s, **settings):
    if rate == 8001:
        os.kill(os.getpid(), signal.SIGSEGV)
    if rate == 8003:
        raise ValueError("not this one")
    time.sleep(300 if rate == 8002 else dawdle_s)
    return extract(samples, rate, **settings)

serve({"test-moody": moody})
"""
