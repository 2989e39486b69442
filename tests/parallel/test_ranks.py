"""The same answers on any number of real ranks, under each launcher."""

import json
import shutil
import socket
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sites import CENTRE, command, hill_case, mpirun, on_ranks, point

import kazashio
from kazashio.parallel import mapped_pickle
from kazashio.parallel.blocks import Block, arrangement
from kazashio.parallel.ranks import Ranks

TIGHT = "--set=flow.tolerance=1e-5"
OPEN_MPI = shutil.which("mpirun.openmpi")


@given(st.integers(1, 64), st.integers(1, 300), st.integers(1, 300))
def test_blocks_cover_the_grid_once_and_are_no_thinner_than_their_ghosts(ranks, nx, ny):
    parts = arrangement(ranks, (nx, ny))
    block, covered = Block.split(Ranks(), parts, (nx, ny)), np.zeros((nx, ny))
    assert parts[0] * parts[1] <= ranks
    for rank in range(parts[0] * parts[1]):
        along, across = block.window_of(rank)
        covered[along.start : along.stop, across.start : across.stop] += 1
        assert len(along) >= min(3, nx) and len(across) >= min(3, ny)
    assert (covered == 1).all()


def test_a_parcel_holds_its_arrays_in_the_file(tmp_path):
    maps = [np.arange(3, dtype=np.uint8), np.ones((1000, 999)), np.eye(3, 4).T, np.empty(0)]
    mapped_pickle.dump({"maps": maps}, tmp_path / "job")
    tracemalloc.start()
    found = mapped_pickle.load(tmp_path / "job")["maps"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < maps[1].nbytes / 50
    for one, other in zip(found, maps, strict=True):
        np.testing.assert_array_equal(one, other)


def solved(case, out, *words, **options):
    done = command("run", case, "--out", out, *words, **options)
    assert done.returncode == 0, done.stderr
    return kazashio.open_results(out)


def velocity(out):
    with h5py.File(next(Path(out).glob("flow/*.h5"))) as file:
        return file["velocity"][()]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    case = hill_case(tmp_path_factory.mktemp("hill"), cells=(53, 67, 10))
    return case, solved(case, case / "alone", "--ranks=1", TIGHT)


@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_ranks_agree_when_converged_tightly(alone, tmp_path, ranks):
    case, expected = alone
    results = solved(case, tmp_path, TIGHT, launcher=mpirun(ranks))
    for name in ("point_speed_up", "map_speed_up", "profile_speed_up"):
        np.testing.assert_allclose(results[name], expected[name], atol=1e-4)
    stored_step = 2.0**-9  # from 8 to 16 m/s
    np.testing.assert_allclose(
        velocity(tmp_path), velocity(case / "alone"), atol=2e-3 + stored_step
    )


def test_ranks_of_our_own_agree_at_the_default_stop(alone, tmp_path):
    case, expected = alone
    results = solved(case, tmp_path, "--ranks=3")
    np.testing.assert_allclose(results["map_speed_up"], expected["map_speed_up"], atol=0.004)


@pytest.mark.skipif(OPEN_MPI is None, reason="Debian's Open MPI is not installed")
def test_under_open_mpi(alone, tmp_path):
    case, expected = alone
    launcher = OPEN_MPI, "--allow-run-as-root", "--oversubscribe", "-n", 2
    results = solved(case, tmp_path, TIGHT, launcher=launcher)
    np.testing.assert_allclose(results["point_speed_up"], expected["point_speed_up"], atol=1e-4)


def test_directions_are_shared_out_and_spare_ranks_wait(tmp_path):
    case = hill_case(tmp_path, cells=(5, 5, 8), directions=[0, 120])
    done = command("run", case, launcher=mpirun(5))
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("converged") == 2
    summary = json.loads((case / "results/summary.json").read_text())
    assert [row["direction"] for row in summary["directions"]] == [0, 120]


def test_bad_input_under_mpirun_is_said_once(tmp_path):
    case = hill_case(tmp_path)
    for setting in ("site.terrain=absent.tif", "site.terain=hill.tif"):
        done = command("run", case, "--set", setting, launcher=mpirun(3))
        assert done.returncode == 2
        assert len(done.stderr.strip().splitlines()) == 1


@pytest.mark.parametrize("own_ranks", [False, True])
def test_an_error_on_one_rank_ends_all_with_one_message(tmp_path, own_ranks):
    case = hill_case(tmp_path)
    (case / "results/flow/dir240.00_speed10.000.xdmf").mkdir(parents=True)
    done = command("run", case, "--ranks=3", launcher=() if own_ranks else mpirun(3))
    assert done.returncode == 1
    assert len(done.stderr.strip().splitlines()) == 1
    assert "Is a directory" in done.stderr


def test_copies_that_mpi_does_not_join_refuse_to_run(tmp_path):
    as_a_task_of_srun = "sh", "-c", 'SLURM_TASK_PID=$$ exec "$@"', "sh"
    step = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
    done = command("run", hill_case(tmp_path), launcher=as_a_task_of_srun, env=step)
    assert done.returncode == 1
    assert "--mpi=pmi2" in done.stderr


def test_a_shell_under_srun_starts_its_own_ranks(tmp_path):
    step = {"SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "1"}
    step |= {"PMI_SIZE": "8", "PMI_RANK": "0", "PMI_FD": "13"}
    done = command("run", hill_case(tmp_path), "--ranks=2", env=step)
    assert done.returncode == 0, done.stderr
    assert "on 2 rank" in done.stdout


@pytest.mark.slow
def test_a_node_that_cannot_see_the_results_is_named(tmp_path):
    """The same relative path leads each rank to a folder of its own."""
    apart = "sh", "-c", 'mkdir $PMI_RANK && cd $PMI_RANK && exec "$@"', "sh"
    case, launcher = hill_case(tmp_path), (*mpirun(2), *apart)
    done = command("run", case, "--out=/proc/self/cwd/out", launcher=launcher, cwd=tmp_path)
    assert done.returncode == 2
    assert f"cannot be seen from {socket.gethostname()}" in done.stderr


def test_fetch_brings_any_window():
    on_ranks(
        4,
        "import numpy as np\n"
        "from kazashio.parallel import blocks, gather, launch\n"
        "ranks = launch.world()\n"
        "block = blocks.Block.split(ranks, (2, 2), (9, 7))\n"
        "whole = np.arange(2 * 9 * 3 * 7.0).reshape(2, 9, 3, 7)\n"
        "own = whole[:, block.window[0]][..., block.window[1]]\n"
        "wanted = range(ranks.rank, 6), range(2, 4 + ranks.rank)\n"
        "assert (gather.fetch(block, own, wanted) == whole[:, wanted[0]][..., wanted[1]]).all()",
    )


@pytest.mark.slow
def test_sixteen_ranks_share_nests_buildings_and_rotors(tmp_path):
    extra = f"[[nests]]\ncentre = {list(CENTRE)}\nsize = [480, 480, 300]\ncells = [24, 24, 14]\n"
    extra += f"[[buildings]]\nat = {[CENTRE[0] + 120, CENTRE[1] - 100]}\nsize = [60, 60, 15]\n"
    rotor = 'model = "fan-porous"\ndiameter = 80\nthrust_coefficient = 0.6\ntip_speed_ratio = 6\n'
    extra += point("T1", 0, 0, 70, "turbines") + rotor + "[flow]\ntolerance = 0.0005\n"
    case = hill_case(tmp_path, extra, cells=(24, 24, 12))
    alone = kazashio.run(case, case / "one", ranks=1, quiet=True)
    done = command("run", case, launcher=mpirun(16))
    assert done.returncode == 0, done.stderr
    shared = kazashio.open_results(case)
    for name in ("point_speed_up", "map_speed_up", "wake_deficit", "rotor_power_coefficient"):
        np.testing.assert_allclose(shared[name], alone[name], atol=0.002, err_msg=name)
