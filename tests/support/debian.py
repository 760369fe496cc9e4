"""A small Debian index, for tests that pin packages without fetching the real one."""

import hashlib

import pytest


def stanza(name, version="1.0-1", **fields):
    fields = {key.replace("_", "-").title(): value for key, value in fields.items()}
    facts = {
        "Package": name,
        "Version": version,
        "Filename": f"pool/main/{name}_{version}_all.deb",
        "SHA256": hashlib.sha256(name.encode()).hexdigest(),  # the package's content is its name
    }
    return "".join(f"{key}: {value}\n" for key, value in (facts | fields).items()) + "\n"


INDEX = "".join(
    [
        stanza("bash", essential="yes", pre_depends="libc6 (>= 2.36)"),
        stanza("perl-base", "5.36.0-7+deb12u2", essential="yes"),
        stanza("libc6"),
        stanza("perl", "5.36.0-7+deb12u2", depends="perl-base (= 5.36.0-7+deb12u2), libc6 (>= 2.4)"),
        stanza("tracker", depends="libc6, libtrack1 (>= 1), libblas3 | libblas.so.3, tzdata"),
        stanza("libtrack1", pre_depends="python3:any", depends="tracker"),
        stanza("python3"),
        stanza("libblas3", provides="libblas.so.3"),
        stanza("libopenblas0", provides="libblas.so.3, libfast (= 1)"),
        stanza("tzdata"),
    ]
)
MANIFEST = 'debian_packages = ["tracker"]\n[extractors.mine]\nstanding = "original"\n'


@pytest.fixture
def small_debian_index(monkeypatch):
    monkeypatch.setattr("pitchgauge.runners.debs.pinning.read_index", lambda place, architecture: INDEX)
    monkeypatch.setenv("PITCHGAUGE_DEBIAN_ARCHIVE", "never-read")


def folder_that_asks(path):
    path.mkdir()
    (path / "manifest.toml").write_text(MANIFEST)
    return path
