"""What each rank does: join a group, and solve and write inflows until none is left.

Run as a module, this is a rank that `kazashio run` started. It prints its events as JSON.
"""

import json
import pickle
import sys
import time
from pathlib import Path

import numpy as np

from kazashio.errors import failure_message
from kazashio.flow.settling import Settling
from kazashio.flow.state import Flow
from kazashio.job.events import EVENT_MARK, Event, Listener
from kazashio.job.folder import FlowFolder
from kazashio.job.plan import Job, Task
from kazashio.job.readings import take_readings
from kazashio.job.solve import Solver
from kazashio.job.warm import warm_up
from kazashio.parallel import launch
from kazashio.parallel.blocks import arrangement
from kazashio.parallel.ranks import Ranks
from kazashio.results.flow_file import write_flow


def work(job: Job, world: Ranks, listen: Listener) -> None:
    """An error on any rank ends all of them, with one message."""
    try:
        warm_up(job.plan, world, listen)
        group = _join_group(job, world)
        for task in job.tasks:
            if group and group.share(group.leads and job.folder.claim(task.name)):
                _solve_and_write(job, task, group, listen)
        world.rest()
    except Exception as error:
        if world.size == 1:
            raise
        if _is_first_to_fail(job.folder):
            listen(Event("failure", failure_message(error)))
        else:
            time.sleep(5)  # the first ends this one
        world.abort(1)


def _is_first_to_fail(folder: FlowFolder) -> bool:
    try:
        return folder.claim("failure")
    except OSError:
        return True


def _join_group(job: Job, world: Ranks) -> Ranks | None:
    """None for a rank that is left over because the grid is too small to split further."""
    group = world.split(world.rank * job.groups // world.size)
    along, across = arrangement(group.size, job.plan.layout.columns)
    needed = group.rank < along * across
    group = group.split(int(needed))
    return group if needed else None


def _solve_and_write(job: Job, task: Task, group: Ranks, listen: Listener) -> None:
    plan = job.plan
    label = f"{task.direction:5g}°" + (f" at {task.speed:g} m/s" if len(plan.speeds) > 1 else "")

    def observe(flow: Flow, settling: Settling) -> None:
        if group.leads:
            iteration, change = settling.checks[-1]
            listen(Event("progress", f"iteration {iteration}, still changing {change:.2%}", label))

    began = time.perf_counter()
    solution = Solver(plan, task, group).solve(observe)
    seconds, settling = time.perf_counter() - began, solution.settling
    check_iteration, check_change = np.array(settling.checks, float).T
    readings = take_readings(plan, task, solution) | {
        "converged": settling.converged,
        "iterations": settling.iterations,
        "seconds": seconds,
        "swing": settling.swing,
        "check_iteration": check_iteration,
        "check_change": check_change,
    }
    attributes = {
        "direction": task.direction,
        "inflow_speed": task.speed,
        "converged": int(settling.converged),
        "crs": plan.frame.crs,
        "fingerprint": job.folder.fingerprint,
    }
    write_flow(job.folder.file_of(task.name), solution.grid, solution.fields, attributes, readings)
    if group.leads:
        effort = f"{settling.iterations} iterations, {seconds:.1f} s"
        unsettled = f"did not converge ({effort}); averaged, and swings by {settling.swing:.1%}"
        listen(Event("done", f"converged ({effort})" if settling.converged else unsettled, label))


def _print_event(event: Event) -> None:
    sys.stdout.write(f"{EVENT_MARK}{json.dumps(event)}\n")
    sys.stdout.flush()


if __name__ == "__main__":
    work(pickle.loads(Path(sys.argv[1]).read_bytes()), launch.world(), _print_event)
