"""Ranks over MPI. Importing this module starts MPI; `launch.world` does so when it is needed."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

import numpy as np
from mpi4py import MPI

from kazashio.parallel.ranks import Item, Message, Ranks


def _wait(*requests: MPI.Request) -> None:
    # MPI's own wait spins. With more ranks than cores, that starves the rank that it waits for.
    while not MPI.Request.Testall(requests):
        os.sched_yield()


class MpiRanks(Ranks):
    def __init__(self, comm: MPI.Comm = MPI.COMM_WORLD) -> None:
        self.comm, self.rank, self.size = comm, comm.rank, comm.size

    def post(self, sends: Sequence[Message], receives: Sequence[Message]) -> Callable[[], None]:
        return partial(
            _wait,
            *(self.comm.Irecv(buffer, peer, tag) for peer, tag, buffer in receives),
            *(self.comm.Isend(buffer, peer, tag) for peer, tag, buffer in sends),
        )

    def sum(self, values: Any) -> np.ndarray:
        return self._reduce(values, MPI.SUM)

    def max(self, values: Any) -> np.ndarray:
        return self._reduce(values, MPI.MAX)

    def _reduce(self, values: Any, operation: MPI.Op) -> np.ndarray:
        result = np.array(values, dtype=np.float64, order="C")
        _wait(self.comm.Iallreduce(MPI.IN_PLACE, result, operation))
        return result

    def allgather_flat(self, part: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
        own, whole = np.ascontiguousarray(part), np.empty(sum(sizes), part.dtype)
        _wait(self.comm.Iallgatherv(own, (whole, sizes)))
        return whole

    def broadcast(self, item: Item) -> Item:
        _wait(self.comm.Ibarrier())
        return self.comm.bcast(item)

    def allgather(self, item: Item) -> list[Item]:
        _wait(self.comm.Ibarrier())
        return self.comm.allgather(item)

    def alltoall(self, items: list[Item]) -> list[Item]:
        _wait(self.comm.Ibarrier())
        return self.comm.alltoall(items)

    def barrier(self) -> None:
        request = self.comm.Ibarrier()
        while not request.Test():
            time.sleep(0.005)

    def split(self, group: int) -> Ranks:
        return MpiRanks(self.comm.Split(group, self.rank))

    def neighbours_on_machine(self) -> Ranks:
        return MpiRanks(self.comm.Split_type(MPI.COMM_TYPE_SHARED, self.rank))

    def abort(self, status: int) -> NoReturn:
        """End every rank. The caller has said why, so MPI's own message is dropped."""
        sys.stdout.flush()
        sys.stderr.flush()
        time.sleep(0.3)  # the launcher drops output that it has not yet passed on
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        MPI.COMM_WORLD.Abort(status)
