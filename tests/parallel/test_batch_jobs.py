"""What a batch job's variables and control groups say. The variables are those of Slurm 22.05."""

import math
import os

import pytest

from kazashio.parallel import allowance, launch
from kazashio.plan.memory import available_bytes

STEP = {"SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "3", "SLURM_TASK_PID": "1"}
PMI = {"PMI_SIZE": "8", "PMI_RANK": "3"}


@pytest.fixture
def groups(tmp_path, monkeypatch):
    def write(membership, files):
        (tmp_path / "cgroup").write_text(membership)
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    monkeypatch.setattr(allowance, "MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(allowance, "GROUPS", tmp_path)
    monkeypatch.setattr(os, "environ", {})
    return write


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        (STEP, None),
        (STEP | PMI | {"SLURM_PTY_PORT": "1"}, None),
        (STEP | PMI | {"SLURM_STEP_NUM_TASKS": "1"}, None),
        (STEP | PMI, (8, 3)),
        (STEP | {"PMIX_RANK": "3"}, (8, 3)),
        (STEP | {"SLURM_TASK_PID": str(os.getpid())}, (8, 3)),
        (STEP | PMI | {"PMI_SIZE": "16", "MPI_LOCALNRANKS": "2", "SLURM_PTY_PORT": "1"}, (16, 3)),
        (STEP | {"OMPI_COMM_WORLD_SIZE": "16", "OMPI_COMM_WORLD_RANK": "9"}, (16, 9)),
    ],
)
def test_only_a_launch_counts_as_one(monkeypatch, variables, expected):
    monkeypatch.setattr(os, "environ", variables)
    assert launch.launched() == expected


def test_version_2_has_the_limits_on_a_parent(groups):
    own = {"job/step/task/memory.max": "max", "job/step/task/cpu.max": "max 100000"}
    groups("0::/job/step/task\n", own | {"job/memory.max": "2000", "job/cpu.max": "50000 100000"})
    assert (available_bytes(), allowance.core_limit(), launch.core_count()) == (2000, 0.5, 1)


def test_version_1_has_a_tree_for_each_controller(groups):
    files = {
        "memory/job/step/memory.limit_in_bytes": "9223372036854771712",
        "memory/job/memory.limit_in_bytes": "3000",
        "cpu,cpuacct/job/cpu.cfs_quota_us": "-1",
        "cpu,cpuacct/cpu.cfs_quota_us": "300000",
        "cpu,cpuacct/cpu.cfs_period_us": "100000",
    }
    groups("4:memory:/job/step\n2:cpu,cpuacct:/job\n0::/\n", files)
    assert (allowance.memory_limit(), allowance.core_limit()) == (3000, 3)


@pytest.mark.parametrize(
    ("variables", "megabytes"),
    [
        ({}, math.inf),
        ({"SLURM_MEM_PER_NODE": "0"}, math.inf),
        ({"SLURM_MEM_PER_NODE": "200"}, 200),
        ({"SLURM_MEM_PER_CPU": "200", "SLURM_CPUS_ON_NODE": "4"}, 800),
    ],
)
def test_slurm_states_the_memory_where_there_are_no_groups(groups, variables, megabytes):
    os.environ.update(variables)
    assert allowance.memory_limit() == megabytes * 2**20
