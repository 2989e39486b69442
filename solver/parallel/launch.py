"""Find the ranks that a launcher started, or start some."""

import os
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from kazashio.errors import RunError
from kazashio.parallel.allowance import core_limit
from kazashio.parallel.ranks import Ranks

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def launched() -> tuple[int, int] | None:
    """The number of ranks and this one's, if a launcher started this process."""
    found = os.environ
    if "OMPI_COMM_WORLD_SIZE" in found and "OMPI_COMM_WORLD_RANK" in found:
        return int(found["OMPI_COMM_WORLD_SIZE"]), int(found["OMPI_COMM_WORLD_RANK"])
    if _in_slurm_step():
        size = int(found["SLURM_STEP_NUM_TASKS"])
        # A shell under srun has these variables too, and passes them to every command.
        is_task = found.get("SLURM_TASK_PID") == str(os.getpid())
        can_join = "PMI_RANK" in found or "PMIX_RANK" in found
        is_rank = size > 1 and (is_task or (can_join and "SLURM_PTY_PORT" not in found))
        return (size, int(found["SLURM_PROCID"])) if is_rank else None
    if "PMI_SIZE" in found and "PMI_RANK" in found:  # MPICH and Intel MPI
        return int(found["PMI_SIZE"]), int(found["PMI_RANK"])
    return None


def _in_slurm_step() -> bool:
    """And not under an mpirun, which itself may use srun to reach the nodes."""
    by_mpirun = {"MPI_LOCALNRANKS", "OMPI_COMM_WORLD_SIZE"} & os.environ.keys()
    return {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"} <= os.environ.keys() and not by_mpirun


def world() -> Ranks:
    size, _ = launched() or (1, 0)
    if size == 1:
        return Ranks()
    only_pmix = "PMIX_RANK" in os.environ and "PMI_RANK" not in os.environ
    if "OMPI_COMM_WORLD_SIZE" in os.environ or only_pmix:
        # The MPICH that pip installed aborts under Open MPI's launcher and `srun --mpi=pmix`.
        library = "libmpi.40.dylib" if sys.platform == "darwin" else "libmpi.so.40"
        os.environ.setdefault("MPI4PY_LIBMPI", library)
    remedy = (
        "Set MPI4PY_LIBMPI to the path of the launcher's own libmpi, "
        f"or start the run with {find_launcher() or 'the mpirun that pip installed'}."
    )
    if _in_slurm_step():
        remedy = (
            "Use `srun --mpi=pmi2`, or set MPI4PY_LIBMPI to the path of the cluster's own libmpi "
            "and give the --mpi that it needs."
        )
    try:
        from kazashio.parallel.mpi import MpiRanks
    except (ImportError, RuntimeError) as error:
        raise RunError(f"MPI did not load ({str(error).splitlines()[0]}). {remedy}") from None
    ranks = MpiRanks()
    if ranks.size != size:
        raise RunError(f"{size} copies were started, but MPI does not join them. {remedy}")
    return ranks


def core_count() -> int:
    """Whole cores that this process may use. Their second threads add little here."""
    import psutil

    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores = min(allowed or 1, psutil.cpu_count(logical=False) or allowed or 1)
    return max(round(min(cores, core_limit())), 1)


def find_launcher() -> str | None:
    """The mpich wheel's own, which need not be on the PATH."""
    if "MPI4PY_LIBMPI" in os.environ:
        return shutil.which("mpiexec")
    try:
        files = metadata.files("mpich") or []
    except metadata.PackageNotFoundError:
        return shutil.which("mpiexec")
    found = [Path(str(file.locate())) for file in files if file.name == "mpiexec"]
    found.append(Path(sysconfig.get_path("scripts")) / "mpiexec")
    return next((str(path.resolve()) for path in found if path.exists()), None)


def run_ranks(launcher: str, count: int, module: str, argument: str) -> Iterator[str]:
    """Run a module on new ranks, and give the lines that they print. They end if this does."""
    command = [launcher, "-n", str(count), sys.executable, "-P", "-m", module, argument]
    # Inside a batch job, the launcher would otherwise spread these over the job's machines.
    local = {"HYDRA_LAUNCHER": "fork", "HYDRA_RMK": "user"}
    # The new ranks must not try to join those of a shell's launcher.
    inherited = {
        key: text for key, text in os.environ.items() if not key.startswith(("PMI_", "PMIX_"))
    }
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=inherited | ONE_THREAD | local,
        text=True,
        errors="replace",
    )
    assert process.stdout is not None
    with process:
        try:
            yield from process.stdout
            status = process.wait()
        finally:
            process.terminate()
    if status:
        raise subprocess.CalledProcessError(status, command)


def lost_rank(lines: list[str]) -> RunError:
    """For ranks that ended with no message of their own, from the last that MPI printed."""
    said = " ".join("".join(lines[-12:]).replace("=", "").split())
    return RunError(
        f"A rank was ended from outside, perhaps because memory ran out. MPI said: {said}"
    )
