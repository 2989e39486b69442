"""What the ranks report while they work: a live display on a terminal, or lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

_LOG_EVERY = 15.0  # seconds between lines on an unfinished task
EVENT_MARK = "kazashio-event "  # starts a line that holds an event as JSON


class Event(NamedTuple):
    kind: Literal["note", "progress", "done", "failure"]
    text: str
    task: str = ""


Listener = Callable[[Event], None]


def silent(event: Event) -> None:
    """Says nothing."""


class PlainLines:
    def __init__(self) -> None:
        self.last_said: dict[str, float] = {}

    def __call__(self, event: Event) -> None:
        now = time.monotonic()
        if (
            event.kind == "progress"
            and now - self.last_said.setdefault(event.task, now) < _LOG_EVERY
        ):
            return
        self.last_said[event.task] = now
        # One write for each line, so that those of several ranks do not mix.
        sys.stdout.write(f"{event.task}: {event.text}\n" if event.task else f"{event.text}\n")
        sys.stdout.flush()


@contextmanager
def display(tasks: int, quiet: bool, live: bool) -> Iterator[Listener]:
    if quiet or not live or not sys.stdout.isatty():
        yield silent if quiet else PlainLines()
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, transient=True) as bars:
        overall = bars.add_task(f"0 of {tasks} inflows", total=tasks)
        rows: dict[str, progress.TaskID] = {}

        def show(event: Event) -> None:
            line = f"{event.task}: {event.text}" if event.task else event.text
            if event.kind == "progress":
                if event.task not in rows:
                    rows[event.task] = bars.add_task(line, total=None)
                bars.update(rows[event.task], description=line)
                return
            bars.console.print(line, markup=False, highlight=False)
            if event.kind == "done":
                if event.task in rows:
                    bars.remove_task(rows.pop(event.task))
                done = bars.tasks[0].completed + 1
                bars.update(overall, completed=done, description=f"{done:.0f} of {tasks} inflows")

        yield show
