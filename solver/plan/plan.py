"""All that the ranks need to solve a case. It is made once, and holds no open file."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kazashio.case.schema import Case
from kazashio.flow.inflow import InflowProfile
from kazashio.grid.cover import Cover
from kazashio.grid.layout import GridLayout, Rotation
from kazashio.grid.obstacles import Obstacles
from kazashio.grid.sides import Sides
from kazashio.inputs.terrain.frame import Frame
from kazashio.rotors.design import Rotor

SPIN_UP_PASSES, AVERAGED_PASSES = 2, 6  # times through the grid
NEST_RIM = 2  # cells


class Task(NamedTuple):
    """The unit of work: one inflow."""

    direction: float
    speed: float

    @property
    def name(self) -> str:
        return f"dir{self.direction:06.2f}_speed{self.speed:06.3f}"


class Fluid(NamedTuple):
    density: float
    viscosity: float
    """At the case's first speed."""


@dataclass(frozen=True)
class GridPlan:
    label: str
    """How messages name it."""
    number: int
    """0 for the domain, then the nests as the case lists them."""
    parent: int | None
    layout: GridLayout
    sides: Sides
    cover: Cover
    model: str
    spin_up: float | None = None
    duration: float | None = None
    headroom: float = np.inf
    """The height above the ground that is everywhere clear of the top cell."""

    @property
    def suffix(self) -> str:
        """Of its files' names."""
        return f"_nest{self.number}" if self.number else ""

    def reads(self, x: np.ndarray, y: np.ndarray, height: np.ndarray) -> np.ndarray:
        """Whether results at places on its own axes come from it. A nest's rim is its parent's."""
        if self.parent is None:
            return self.layout.holds(x, y) & (height >= 0)
        below_lid = (height < self.headroom) | (self.cover.water_level is not None)
        return self.layout.holds(x, y, margin=NEST_RIM) & below_lid

    def carries(self, rotor: Rotor, rotation: Rotation) -> bool:
        """A rotor acts only in the nests that hold the whole of it."""
        if self.parent is None:
            return True
        x, y = rotation.to_grid(np.array(rotor.x), np.array(rotor.y))
        along, radius = x + np.array(rotor.design.reach), rotor.design.widest
        return bool(self.reads(along, abs(y) + radius, np.array(rotor.height + radius)).all())

    def times(self, profile: InflowProfile) -> tuple[float, float]:
        """An LES's seconds of spin-up and of averaging."""
        passage = self.layout.plan[0] / float(profile.speed_at(np.array(self.layout.height / 10)))
        spin_up = SPIN_UP_PASSES * passage if self.spin_up is None else self.spin_up
        return spin_up, self.duration or AVERAGED_PASSES * passage


@dataclass(frozen=True)
class Places:
    """Where results are read, on the map."""

    points: np.ndarray
    """[x, y or height above the ground; point]"""
    spans: np.ndarray
    """The height over which each point's shear is taken: a turbine's rotor."""
    profile_heights: np.ndarray
    map_x: np.ndarray
    map_y: np.ndarray
    map_heights: np.ndarray


@dataclass(frozen=True)
class Plan:
    case: Case
    frame: Frame
    grids: tuple[GridPlan, ...]
    """From the coarsest to the finest, so that each follows its parent."""
    obstacles: Obstacles
    rotors: tuple[Rotor, ...]
    fluid: Fluid
    profile: InflowProfile
    speeds: tuple[float, ...]
    places: Places
    checksums: dict[str, str]
    description: tuple[tuple[str, str], ...]
    """What was read, for people."""
    warnings: tuple[str, ...]

    @property
    def domain(self) -> GridPlan:
        return self.grids[0]

    @property
    def tasks(self) -> list[Task]:
        return [Task(way, speed) for way in self.case.directions for speed in self.speeds]

    @property
    def dtype(self) -> type:
        return np.dtype(self.case.flow.precision).type

    @property
    def least_columns(self) -> tuple[int, int]:
        """One arrangement of ranks serves all grids, so it must fit the smallest."""
        along, across = np.min([grid.layout.columns for grid in self.grids], axis=0)
        return int(along), int(across)

    def snapshots_of(self, task: Task) -> int:
        output = self.case.output
        wanted = output.snapshot_directions
        chosen = self.case.directions[:1] if wanted is None else [way % 360 for way in wanted]
        return output.snapshots if task.direction in chosen else 0


def heading(case: Case, direction: float) -> float:
    """Where the flow goes to, in degrees from true north."""
    return direction if case.is_water else direction + 180


def rotation_for(
    case: Case, frame: Frame, centre: tuple[float, float], direction: float
) -> Rotation:
    """A grid's +x points to where the flow goes."""
    return Rotation(centre, heading(case, direction) + frame.north)


def rotations_for(case: Case, frame: Frame, centre: tuple[float, float]) -> list[Rotation]:
    return [rotation_for(case, frame, centre, direction) for direction in case.directions]


def model_of(case: Case) -> str:
    return case.flow.model or steady_model_of(case)


def steady_model_of(case: Case) -> str:
    return "k-epsilon-fp" if case.rotors else "k-epsilon"


def ground_of(case: Case) -> str:
    is_ideal = (
        case.inflow.profile == "uniform"
        and not {"roughness", "terrain"} & case.site.model_fields_set
    )
    return case.boundaries.ground or ("slip" if is_ideal else "rough")


def constants_of(case: Case) -> str:
    models = {model_of(case), *(nest.model for nest in case.nests)}
    if "les" in models:
        models.add(steady_model_of(case))
    return case.flow.constants or ("atmospheric" if "k-epsilon-fp" in models else "standard")
