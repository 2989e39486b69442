"""A model of the scaling to 1,000 ranks, from the messages that 16 real ranks send.

It is a model: no more than 16 ranks were run. A rank's block is held fixed as ranks are added.
"""

import argparse
import ast
import math
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kazashio.flow import pressure
from kazashio.parallel import launch
from kazashio.parallel.ranks import Message
from kazashio.runner import kernel_timing as timing

from common import add_tiny, sized

LAYERS, INNER_RANK = 32, 6  # of sixteen, one that has a neighbour on every side


def count(columns: int) -> None:
    """Runs on each of the 16 ranks."""
    from kazashio.parallel.mpi import MpiRanks

    tally: Counter[str] = Counter()

    class Counting(MpiRanks):
        def post(self, sends: Sequence[Message], receives: Sequence[Message]) -> Callable[[], None]:
            size = sum(message.buffer.nbytes for message in sends)
            tally.update(rounds=bool(sends), messages=len(sends), bytes=size)
            return super().post(sends, receives)

        def allgather_flat(self, part: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
            tally.update(gathers=1)
            return super().allgather_flat(part, sizes)

    stepper = timing.steady_over_hill((4 * columns, 4 * columns, LAYERS), Counting(), (4, 4))
    tally.clear()
    stepper.step()
    if Counting().rank == INNER_RANK:
        print(dict(tally))


def efficiency(tally: dict[str, int], columns: int, ranks: int, machine: Any) -> float:
    work = machine.cost * columns**2 * LAYERS

    def distributed_levels(count: int) -> tuple[int, int]:
        """How many multigrid levels exchange halos, and the columns of the one that is gathered."""
        side, levels = columns, 0
        while side > 1 and side**2 * count >= pressure.GATHER_BELOW:
            side, levels = math.ceil(side / 2), levels + 1
        return levels, side**2 * count

    (levels, gathered), counted = distributed_levels(ranks), distributed_levels(16)[0]
    rounds = tally["rounds"] + 3 * (levels - counted)  # three exchanges a level
    collectives = (tally["gathers"] + 3 / 4) * math.log2(ranks)  # three sums in four iterations
    sent = tally["bytes"] + 4 * gathered * LAYERS
    alone = machine.cost / 6 * gathered * LAYERS  # multigrid's fraction of the cost
    waiting = (rounds + collectives) * machine.latency + sent / machine.bandwidth
    return work / (work + alone + waiting)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    add_tiny(arguments)
    arguments.add_argument(
        "--cost", type=float, default=37e-9, help="seconds per cell per iteration"
    )
    arguments.add_argument("--latency", type=float, default=30e-6, help="of a round, with Python")
    arguments.add_argument("--bandwidth", type=float, default=1e9, help="bytes per second per rank")
    arguments.add_argument("--count", type=int, help=argparse.SUPPRESS)
    machine = arguments.parse_args()
    if machine.count:
        return count(machine.count)
    for columns in sized(machine, (32, 64, 128), (16,)):
        command = [str(launch.find_launcher()), "-n", "16", sys.executable, __file__]
        counted = subprocess.run([*command, f"--count={columns}"], capture_output=True, check=True)
        tally = ast.literal_eval(counted.stdout.decode())
        modelled = [f"{n}: {efficiency(tally, columns, n, machine):.0%}" for n in (16, 100, 1000)]
        print(f"{columns}² columns per rank; counted in an iteration: {tally}")
        print(f"  modelled efficiency by ranks: {', '.join(modelled)}")


if __name__ == "__main__":
    main()
