"""Engines that confine containers in ways of their own. The real one runs what the mock lets through."""

import json

import pytest

from support.engines import steady, try_out

NO_CPU_CONTROLLER = {
    "docker": "NanoCPUs can not be set, as your kernel does not support CPU CFS scheduler",
    "podman": "crun: the requested cgroup controller `cpu` is not available",
}


def asked_for(server):
    """The host's side of each extractor's container."""
    wishes = [json.loads(request.body)["HostConfig"] for request in server.got("POST /containers/create")]
    return [each for each in wishes if each.get("ReadonlyRootfs")]


@pytest.mark.parametrize(
    ("kind", "facts", "tries"),
    [("docker", {"CpuCfsQuota": False}, 1), ("podman", {"BuildahVersion": "1.28.2"}, 2)],
)
def test_an_engine_with_no_cpu_controller_keeps_the_other_limits(
    disguised, tmp_path, capsys, kind, facts, tries
):
    server = disguised(**facts)
    refusal = (500, {"message": NO_CPU_CONTROLLER[kind]})
    server.on(
        "POST /containers/.*/start", lambda _: refusal if asked_for(server)[-1].get("NanoCpus") else None
    )
    [(extraction, _)] = try_out(steady(tmp_path))
    assert extraction.status == "ok"
    assert len(asked_for(server)) == tries
    assert asked_for(server)[-1]["Memory"] == 4 * 2**30
    assert "has no cpu controller" in capsys.readouterr().err


def test_under_selinux_the_folders_are_labelled_for_the_container(engine, disguised, tmp_path):
    server = disguised(SecurityOptions=[*engine.info()["SecurityOptions"], "name=selinux"])
    [(extraction, _)] = try_out(steady(tmp_path))
    assert extraction.status == "ok"
    [wishes] = asked_for(server)
    assert [bind.partition(":")[2] for bind in wishes["Binds"]] == ["/in:ro,Z", "/out:rw,Z"]
    assert wishes["SecurityOpt"] == ["no-new-privileges"]


def test_under_userns_remap_the_container_is_still_the_callers(engine, disguised, tmp_path):
    server = disguised(SecurityOptions=[*engine.info()["SecurityOptions"], "name=userns"])
    [(extraction, _)] = try_out(steady(tmp_path))
    assert extraction.status == "ok"
    [wishes] = asked_for(server)
    assert (wishes["UsernsMode"], wishes["CapDrop"]) == ("host", ["ALL"])
