"""Independent tasks spread over ranks, for the root's work after the flow is solved.

Run as a module, this is a rank that a pool started.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from kazashio.errors import InputError, RunError, failure_message
from kazashio.parallel import launch, mapped_pickle
from kazashio.parallel.ranks import Ranks

Task = TypeVar("Task")
Answer = TypeVar("Answer")
_Batch = tuple[Callable[[Any], Any], Sequence[Any]]


@dataclass(frozen=True)
class RankPool:
    count: int = 1
    world: Ranks = field(default_factory=Ranks)
    """Under mpirun, the ranks that wait in `serve`. Otherwise the pool starts its own."""

    def map(self, function: Callable[[Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
        """Each rank takes one run of neighbouring tasks, which may then share what they load."""
        batch, count = (function, tasks), min(self.count, len(tasks))
        if self.world.size > 1:
            self.world.barrier()
            return _answers(_work(self.world, self.world.broadcast(batch)))
        if count > 1 and (launcher := launch.find_launcher()):
            return _answers(_on_new_ranks(launcher, count, batch))
        return list(map(function, tasks))

    def serve(self) -> None:
        """What the other ranks do while the root is `in_use`."""
        while True:
            self.world.barrier()
            if (batch := self.world.broadcast(None)) is None:
                return
            _work(self.world, batch)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        try:
            yield
        finally:
            self.world.barrier()
            self.world.broadcast(None)


def _work(world: Ranks, batch: _Batch) -> list[list[Any] | Exception]:
    function, tasks = batch
    first, last = (len(tasks) * rank // world.size for rank in (world.rank, world.rank + 1))
    own: list[Any] | Exception
    try:
        own = list(map(function, tasks[first:last]))
    except InputError as error:
        own = error
    except Exception as error:
        own = RunError(failure_message(error))
    world.barrier()
    return world.allgather(own)


def _answers(by_rank: list[list[Any] | Exception]) -> list[Any]:
    answers = []
    for own in by_rank:
        if isinstance(own, Exception):
            raise own
        answers += own
    return answers


def _on_new_ranks(launcher: str, count: int, batch: _Batch) -> list[list[Any] | Exception]:
    with tempfile.TemporaryDirectory() as folder:
        mapped_pickle.dump(batch, Path(folder, "batch"))
        said: list[str] = []
        try:
            said += launch.run_ranks(launcher, count, __name__, folder)
        except subprocess.CalledProcessError:
            raise launch.lost_rank(said) from None
        return list(mapped_pickle.load(Path(folder, "answers")))


if __name__ == "__main__":
    ranks = launch.world()
    found = _work(ranks, mapped_pickle.load(Path(sys.argv[1], "batch")))
    if ranks.is_root:
        mapped_pickle.dump(found, Path(sys.argv[1], "answers"))
