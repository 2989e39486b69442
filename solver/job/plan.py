"""All that the ranks need to solve a case. It is made once, and holds no open file."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kazashio.case.schema import Case
from kazashio.flow.inflow import Profile
from kazashio.grid.layout import Layout, Turn
from kazashio.inputs.frame import Frame
from kazashio.inputs.raster import Raster
from kazashio.job.folder import FlowFolder


class Task(NamedTuple):
    """The unit of work: one inflow."""

    direction: float
    speed: float

    @property
    def name(self) -> str:
        return f"dir{self.direction:06.2f}_speed{self.speed:06.3f}"


@dataclass(frozen=True)
class Places:
    """Where results are read, on the map."""

    points: np.ndarray
    """[x, y or height above the ground; point]"""
    profile_heights: np.ndarray
    map_x: np.ndarray
    map_y: np.ndarray
    map_heights: np.ndarray


@dataclass(frozen=True)
class Plan:
    case: Case
    frame: Frame
    layout: Layout
    ground: Raster | None
    """None where it is flat."""
    profile: Profile
    speeds: tuple[float, ...]
    places: Places
    checksums: dict[str, str]
    description: tuple[str, ...]
    """What was read, for people."""
    warnings: tuple[str, ...]

    @property
    def tasks(self) -> list[Task]:
        directions = self.case.inflow.directions
        return [Task(direction, speed) for direction in directions for speed in self.speeds]

    @property
    def dtype(self) -> type:
        return np.dtype(self.case.flow.precision).type

    def turn(self, direction: float) -> Turn:
        return turn_for(self.frame, self.layout, direction)


@dataclass(frozen=True)
class Job:
    plan: Plan
    folder: FlowFolder
    tasks: list[Task]
    """Those that are not yet solved."""
    groups: int


def turn_for(frame: Frame, layout: Layout, direction: float) -> Turn:
    """The grid's +x points to where the flow goes."""
    return Turn(layout.centre, direction + 180 + frame.north)
