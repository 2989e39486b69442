"""A set of ranks that work together. This base class is the set of one, and needs no MPI."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np

Item = TypeVar("Item")


class Message(NamedTuple):
    peer: int
    tag: int
    buffer: np.ndarray


class Ranks:
    rank = 0
    size = 1

    @property
    def is_root(self) -> bool:
        return self.rank == 0

    def send_and_receive(self, sends: Sequence[Message], receives: Sequence[Message]) -> None:
        """Send and receive contiguous arrays, and wait for all of them."""
        self.post(sends, receives)()

    def post(self, sends: Sequence[Message], receives: Sequence[Message]) -> Callable[[], None]:
        """Start a swap. Calling the result waits for its end."""
        if sends or receives:
            raise ValueError("a single rank has no peers")
        return lambda: None

    def sum(self, values: Any) -> np.ndarray:
        return np.array(values, dtype=np.float64)

    def max(self, values: Any) -> np.ndarray:
        return np.array(values, dtype=np.float64)

    def allgather_flat(self, part: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
        """Every rank's array, flat and end to end."""
        return part.ravel()

    def broadcast(self, item: Item) -> Item:
        """The root's item."""
        return item

    def allgather(self, item: Item) -> list[Item]:
        """Every rank's item, on every rank."""
        return [item]

    def alltoall(self, items: list[Item]) -> list[Item]:
        """Give one item to each rank, and get one from each."""
        return items

    def barrier(self) -> None:
        """Wait for all ranks without using the processor: for waits of seconds or more."""

    def split(self, group: int) -> "Ranks":
        return self

    def neighbours_on_machine(self) -> "Ranks":
        return self

    def abort(self, status: int) -> NoReturn:
        raise SystemExit(status)
