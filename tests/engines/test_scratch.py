"""The cache may be a project's folder, or be shared by hosts that do not see each other's locks."""

import os
import time
from unittest import mock

import pytest

from pitchgauge.dispatch import scratch
from support.cli import succeed
from support.engines import pin, steady, try_out, wheel

USERS_FILES = [
    "runs/exp1/notes.txt", "runs/exp2/alive.lock", "runs/door.lock", "runs/0123456789abcdef/model.pt",
    "runs/fedcba9876543210/alive.lock", "runs/pitchgauge-0123456789abcdef/host", "runs/pitchgauge-1/a.csv",
    "wheels/mine.whl", "wheels/old.partial/a.whl", "locks/base.lock", "environments/mine/bin/python",
    "adapters/mine.py", "images/figure.json",
]  # fmt: skip


def plant(folder, names, content="mine"):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)


def everything_in(folder):
    return {
        path: (path.is_file() and path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*")
    }


def unlocked_run():
    """The folder of a run that was killed, or of one whose lock this host cannot see."""
    run = scratch.RunFolder()
    run._alive.release()
    return run.path


def test_no_run_and_no_pruning_touches_a_users_files(index, tmp_path):
    project = tmp_path / "cache"
    plant(project, USERS_FILES)
    plant(project, ["runs/0123456789abcdef/alive.lock"], "")
    (project / "runs/empty").mkdir()
    before = {path: state for path, state in everything_in(project).items() if path.parent != project}
    [(extraction, _)] = try_out(
        steady(tmp_path, lock=pin("thing", wheel(index, "thing", "any"))), runner="venv"
    )
    assert extraction.status == "ok"
    succeed("cache", "--prune")
    after = everything_in(project)
    assert before.items() <= after.items()
    assert {path for path in after if project / "runs" in path.parents} <= set(before)


@pytest.mark.parametrize("other", ["socket.gethostname", "pitchgauge.dispatch.scratch._this_boot"])
def test_only_this_hosts_dead_runs_are_cleared(other):
    living = scratch.RunFolder()
    with mock.patch(other, return_value="another"):
        elsewhere = unlocked_run()
    dead = unlocked_run()
    succeed("cache", "--prune")
    assert [path.exists() for path in (living.path, elsewhere, dead)] == [True, True, False]
    living.close()


def test_a_run_from_before_a_restart_is_cleared():
    with mock.patch.object(scratch, "_this_boot", return_value="earlier"):
        path = unlocked_run()
    os.utime(path / "host", (0, 0))
    scratch.clear_dead_runs()
    assert not path.exists()


@pytest.mark.parametrize(
    ("file_system", "idle_days", "stays"), [("ext4", 0, False), ("nfs4", 0, True), ("nfs4", 8, False)]
)
def test_what_release_0_1_left_goes_unless_another_host_may_be_using_it(
    tmp_path, file_system, idle_days, stays
):
    path = tmp_path / "cache/runs/0123456789abcdef"
    plant(path, ["alive.lock", "tmpa1b2_c3d/in/0.wav", "tmpa1b2_c3d/out/0.csv", "tmpa1b2_c3d/process"], "")
    for each in (path, *path.rglob("*")):
        os.utime(each, (time.time() - idle_days * 86400,) * 2)
    with mock.patch("psutil.disk_partitions", return_value=[mock.Mock(mountpoint="/", fstype=file_system)]):
        scratch.clear_dead_runs()
    assert path.exists() == stays
