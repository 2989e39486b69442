"""What the ranks say while they work."""

from collections.abc import Callable
from typing import Literal, NamedTuple

EVENT_MARK = "kazashio-event "  # starts a line that holds an event as JSON


class Event(NamedTuple):
    kind: Literal["note", "progress", "done", "failure"]
    text: str
    task: str = ""


Listener = Callable[[Event], None]
