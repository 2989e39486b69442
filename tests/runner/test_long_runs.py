"""Kills, checkpoints and snapshots, through the installed command."""

import os
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import pyvista
from sites import BIN, command, hill_case

import kazashio
import kazashio.kernels

LES = '[flow]\nmodel = "les"\nspin_up = 60\nduration = 240\ncheckpoint_every = 0\n'
LES += "[output]\nsnapshots = 3\n"


def fields(out):
    with h5py.File(next(out.glob("flow/*.h5"))) as file:
        return {name: file[name][()] for name in ("velocity", "pressure", "k", "stress_uw")}


def kill_when(ready, *words, by=signal.SIGKILL):
    process = subprocess.Popen(
        [BIN / "kazashio", *map(str, words)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    while not ready():
        assert process.poll() is None, "it ended before it could be killed"
        time.sleep(0.005)
    os.killpg(process.pid, by)
    return process.communicate()[1], process.returncode


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    case = hill_case(tmp_path_factory.mktemp("les"), LES)
    kazashio.run(kazashio.load_case(case, {"flow.checkpoint_every": 1e6}), ranks=1, quiet=True)
    return case


@pytest.fixture(scope="module")
def killed(unbroken):
    """In the midst of the averaging."""
    out = unbroken / "killed"
    kill_when(
        lambda: any(out.glob("snapshots/*/0001.h5")), "run", unbroken, "--out", out, "--ranks=1"
    )
    assert not list(out.glob("flow/*.h5"))
    return out


def resumed(case, killed, tmp_path, *words):
    subprocess.run(["cp", "-r", killed, tmp_path / "out"], check=True)
    done = command(
        "run", case, "--out", tmp_path / "out", "--set=flow.checkpoint_every=1e6", *words
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, tmp_path / "out"


def test_a_killed_les_restarts_with_bitwise_identical_results(unbroken, killed, tmp_path):
    said, out = resumed(unbroken, killed, tmp_path, "--ranks=1")
    assert "Restarting from the checkpoint" in said
    for name, values in fields(unbroken / "results").items():
        np.testing.assert_array_equal(fields(out)[name], values)
    for name in ("points.csv", "series.csv"):
        assert (out / name).read_bytes() == (unbroken / "results" / name).read_bytes()
    assert not (out / "checkpoints").exists()


def test_it_restarts_with_other_ranks_and_the_same_gusts(unbroken, killed, tmp_path):
    said, out = resumed(unbroken, killed, tmp_path, "--ranks=3")
    assert "Restarting from the checkpoint" in said
    ours, theirs = kazashio.open_results(out), kazashio.open_results(unbroken)
    top = ours["point_series_u"][0, 0, 0]
    assert np.abs(top - theirs["point_series_u"][0, 0, 0]).max() < 0.2 * top.std()


def test_a_changed_case_is_not_resumed_in_silence(unbroken, killed, tmp_path):
    said, _ = resumed(unbroken, killed, tmp_path, "--ranks=1", "--set=flow.duration=30")
    assert "has changed since" in said and "Restarting" not in said


def test_snapshots_open_as_a_time_series(unbroken):
    reader = pyvista.get_reader(next(unbroken.glob("results/snapshots/*.xdmf")))
    assert reader.time_values == pytest.approx([140, 220, 300], abs=4)
    first = reader.read()["velocity"].copy()
    reader.set_active_time_point(2)
    assert np.abs(reader.read()["velocity"] - first).max() > 0.1


def test_finished_directions_outlast_a_schedulers_sigterm(tmp_path):
    case = hill_case(tmp_path, cells=(64, 48, 16), directions=range(0, 360, 45))
    flow = case / "results" / "flow"
    said, status = kill_when(
        lambda: any(flow.glob("*.h5")), "run", case, "--ranks=2", by=signal.SIGTERM
    )
    assert status == 1 and "Interrupted" in said and "Traceback" not in said
    before = {file: file.stat().st_mtime_ns for file in flow.glob("*.h5")}
    done = command("run", case, "--ranks=2")
    assert done.returncode == 0 and "already solved" in done.stdout
    assert before == {file: file.stat().st_mtime_ns for file in before}
    assert len(list(flow.glob("*.h5"))) == 8 and not list(flow.glob("*.partial"))


def test_a_full_disk_gives_one_message_and_no_broken_file(tmp_path):
    case = hill_case(tmp_path)
    done = command(
        "run", case, "--ranks=1", launcher=("bash", "-c", 'ulimit -f 100; exec "$@"', "-")
    )
    assert done.returncode == 1 and done.stderr.count("error:") == 1
    assert "Traceback" not in done.stderr and not list(case.glob("results/flow/*.h5"))


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_only_costs_a_compilation(tmp_path):
    """Under a file, where not even root can make a folder."""
    case, package = hill_case(tmp_path, cells=(12, 12, 8)), Path(kazashio.kernels.__file__).parent
    (tmp_path / "file").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "file"))
    before = set(package.rglob("*"))
    done = command("run", case, "--ranks=1", env=nowhere | {"PYTHONDONTWRITEBYTECODE": "1"})
    assert done.returncode == 0 and "converged" in done.stdout, done.stderr
    assert not {file for file in set(package.rglob("*")) - before if ".nb" in file.suffix}
    assert "Traceback" not in done.stderr


def test_the_last_inflow_is_shared_out_as_it_was_in_the_unbroken_run(tmp_path):
    """On other blocks it would round differently, and an LES would drift apart."""
    case = hill_case(tmp_path, directions=(240, 270))
    whole = kazashio.run(case, ranks=2, quiet=True)
    next(case.glob("results/flow/dir270*.h5")).unlink()
    resumed = kazashio.run(case, ranks=2, quiet=True)
    assert np.array_equal(resumed["map_speed_up"], whole["map_speed_up"], equal_nan=True)
