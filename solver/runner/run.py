"""A run, from the case to the files, under mpirun or on ranks of our own."""

import json
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from kazashio.case.schema import Case
from kazashio.errors import InputError, RunError, failure_message
from kazashio.parallel import launch, mapped_pickle
from kazashio.parallel.pool import RankPool
from kazashio.parallel.ranks import Ranks
from kazashio.plan import memory
from kazashio.plan.describe import describe_grid
from kazashio.results.coarser import STUDY_RATIO, study_variables
from kazashio.results.store import open_results
from kazashio.runner.assemble import assemble
from kazashio.runner.folder import FlowFolder, Job, locked
from kazashio.runner.progress import EVENT_MARK, Event, Listener, display
from kazashio.runner.staleness import fingerprint
from kazashio.runner.worker import work

if TYPE_CHECKING:
    from kazashio.runner.postprocess import PostprocessResult

Result = TypeVar("Result")
_FILE_SYSTEM_DELAY = 10  # seconds


def run_case(
    case: Case,
    out: Path,
    ranks: int | None,
    fresh: bool,
    quiet: bool,
    coarser: Sequence[Path] = (),
    coarsening: float = 1.0,
) -> "PostprocessResult | None":
    """Under mpirun every rank calls this, and gets any error. Only the root gets the outcome.

    `coarser` holds the results of a grid study's other grids, which were run with a `coarsening`.
    """
    world = launch.world()
    count = _rank_count(world, ranks)
    pool = RankPool(count, world)
    machines = int(world.sum(world.neighbours_on_machine().is_root))
    with ExitStack() as stack:

        def start() -> Job | None:
            # Only the root loads the libraries for maps, records and pictures.
            from kazashio.plan.prepare import prepare
            from kazashio.runner.postprocess import check_models

            check_models(case)
            plan = prepare(case, machines, coarsening) if case.solves_flow else None
            stack.enter_context(locked(out))
            if plan is None:
                return None
            folder = FlowFolder(out, fingerprint(plan), fresh)
            tasks = [task for task in plan.tasks if not folder.file_of(task.name).exists()]
            each = memory.planned_bytes(plan)
            # Of all inflows, not those left: other blocks would round differently after a kill.
            groups = memory.groups_that_fit(each, len(plan.tasks), count, machines)
            return Job(plan, folder, tasks, groups)

        def finish() -> "PostprocessResult":
            from kazashio.energy.model import FlowAccess
            from kazashio.runner.postprocess import run_models

            if job is None:
                return run_models(case, None, out)
            results = assemble(job.plan, job.folder)
            if coarser:
                results.variables |= study_variables([open_results(each) for each in coarser])
            note = _silent if quiet else partial(print, flush=True)
            outcome = run_models(case, results, out, FlowAccess(job.folder.path, pool, note))
            job.folder.finish(task.name for task in job.plan.tasks)
            return outcome

        job = _distributed(world, _on_root(world, start, broadcast=False))
        if job is not None:
            with display(len(job.tasks), quiet, live=world.size == 1) as listen:
                _solve(job, world, count, listen)
        if not world.is_root:
            pool.serve()
        return _on_root(world, pool.in_use()(finish), broadcast=False)


def _silent(text: str) -> None:
    pass


def run_grid_study(
    case: Case, out: Path, ranks: int | None, fresh: bool, quiet: bool
) -> "PostprocessResult | None":
    """The case on two coarser grids, and then on its own."""

    def plan_study() -> list[tuple[Case, float]]:
        from kazashio.plan.grid_study import coarser_cases

        return coarser_cases(case, STUDY_RATIO)

    folders = [out / "grid-study" / name for name in ("medium", "coarse")]
    cases = _on_root(launch.world(), plan_study) or []
    for (coarser, factor), folder in reversed(list(zip(cases, folders, strict=True))):
        run_case(coarser, folder, ranks, fresh, quiet, coarsening=factor)
    return run_case(case, out, ranks, fresh, quiet, coarser=folders)


def _rank_count(world: Ranks, asked: int | None) -> int:
    if asked is not None and asked < 1:
        raise InputError(None, "--ranks", f"{asked} ranks can do no work", "Ask for 1 or more.")
    if launch.launched() is None:
        return asked or launch.core_count()
    if asked not in (None, world.size):
        cause = f"{asked} were asked for, but the launcher started {world.size}"
        raise InputError(None, "--ranks", cause, "Under mpirun, leave --ranks out.")
    return world.size


def _on_root(world: Ranks, action: Callable[[], Result], broadcast: bool = True) -> Result | None:
    """The other ranks wait, and then get the result or the error."""
    if world.size == 1:
        return action()
    result, failure = None, None
    if world.is_root:
        try:
            result = action()
        except InputError as error:
            failure = error
        except Exception as error:
            failure = RunError(failure_message(error))  # type: ignore[assignment]
    world.barrier()
    received, failure = world.broadcast((result if broadcast else None, failure))
    if failure is not None:
        raise failure
    return result if world.is_root else received


def _distributed(world: Ranks, job: Job | None) -> Job | None:
    """Through a file, so that a rank holds only the part of each map that lies under its block."""
    if world.size == 1:
        return job
    path = _on_root(world, lambda: _packed(job) if job else None)
    if path is None:
        return job
    if blind := sorted({name for name in world.allgather(_blind_node(path)) if name}):
        cause = f"the results folder cannot be seen from {', '.join(blind)}"
        remedy = "Give --out a folder on a file system that all nodes have mounted."
        raise InputError(path.parents[1], None, cause, remedy)
    return job if world.is_root else mapped_pickle.load(path)


def _blind_node(path: Path) -> str | None:
    """This node's name if the file does not appear. A network file system may show it late."""
    deadline = time.monotonic() + _FILE_SYSTEM_DELAY
    while not path.exists():
        if time.monotonic() > deadline:
            return socket.gethostname()
        time.sleep(0.1)
    return None


def _packed(job: Job) -> Path:
    mapped_pickle.dump(job, job.folder.job_file)
    return job.folder.job_file


def _solve(job: Job, world: Ranks, count: int, listen: Listener) -> None:
    if world.is_root:
        total = len(job.plan.tasks)
        for grid in job.plan.grids:
            listen(Event("note", f"Grid of {grid.label}: {describe_grid(grid.layout)}"))
        if kept := total - len(job.tasks):
            listen(Event("note", f"{kept} of {total} inflows are already solved, and are kept."))
        if job.tasks:
            at_once = min(job.groups, len(job.tasks))
            workload = f"{len(job.tasks)} to solve on {count} rank(s), {at_once} at a time"
            listen(Event("note", f"Inflows: {workload}"))
    if not job.tasks:
        return

    def say(event: Event) -> None:
        if event.kind == "failure":
            print(f"error: {event.text}", file=sys.stderr)
        else:
            listen(event)

    if count == world.size:
        work(job, world, say)
    else:
        _solve_on_new_ranks(job, count, listen)


def _solve_on_new_ranks(job: Job, count: int, listen: Listener) -> None:
    launcher = launch.find_launcher()
    if launcher is None:
        raise RunError("No mpiexec was found. Run `pip install mpich`, or use --ranks 1.")
    failure, other_lines = None, []
    try:
        for line in launch.run_ranks(launcher, count, "kazashio.runner.worker", str(_packed(job))):
            before, mark, text = line.partition(EVENT_MARK)
            if not mark:
                other_lines.append(before)
            elif (event := Event(*json.loads(text))).kind == "failure":
                failure = event.text
            else:
                listen(event)
    except subprocess.CalledProcessError:
        raise (RunError(failure) if failure else launch.lost_rank(other_lines)) from None
