"""Every bundled extractor, in its container, keeps the contract."""

import pytest

import pitchgauge
from pitchgauge.extractors.catalog import bundled_extractors, bundled_folders


@pytest.mark.parametrize("name", bundled_extractors())
def test_keeps_the_contract_but_for_its_listed_quirks(engine, name):
    verdicts = pitchgauge.check(name, runner="docker", timeout=300)
    assert [each for each in verdicts if each.result not in ("pass", "quirk")] == []
    quirks = bundled_extractors()[name].entry.quirks
    assert {each.check for each in verdicts if each.result == "quirk"} == set(quirks)


@pytest.mark.parametrize("folder", bundled_folders(), ids=lambda folder: folder.path.name)
def test_is_pinned_and_described(folder):
    requirements = folder.requirements.decode().replace("\\\n", "").splitlines()
    assert requirements
    assert all("==" in line and "--hash=sha256:" in line for line in requirements)
    for entry in folder.manifest.extractors.values():
        assert all([entry.summary, entry.upstream, entry.licence, entry.citation, entry.timestamps])
