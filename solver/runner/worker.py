"""What each rank does: join a group, and solve and write inflows until none is left.

Run as a module, this is a rank that `kazashio run` started. It prints its events as JSON.
"""

import gc
import json
import sys
import time
from pathlib import Path

from kazashio.errors import failure_message
from kazashio.parallel import launch, mapped_pickle
from kazashio.parallel.blocks import arrangement
from kazashio.parallel.ranks import Ranks
from kazashio.runner.folder import FlowFolder, Job
from kazashio.runner.inflow import solve_and_write
from kazashio.runner.precompile import precompile
from kazashio.runner.progress import EVENT_MARK, Event, Listener


def work(job: Job, world: Ranks, listen: Listener) -> None:
    """An error on any rank ends all of them, with one message."""
    try:
        precompile(job.plan, world, listen)
        group = _join_group(job, world)
        for task in job.tasks:
            if group and group.broadcast(group.is_root and job.folder.claim(task.name)):
                solve_and_write(job.plan, task, group, job.folder, listen)
        world.barrier()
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
    along, across = arrangement(group.size, job.plan.fewest_columns)
    needed = group.rank < along * across
    group = group.split(int(needed))
    return group if needed else None


def _print_event(event: Event) -> None:
    sys.stdout.write(f"{EVENT_MARK}{json.dumps(event)}\n")
    sys.stdout.flush()


if __name__ == "__main__":
    work(mapped_pickle.load(Path(sys.argv[1])), launch.world(), _print_event)
    gc.freeze()  # or the parent waits while Python searches all of Numba for cycles
