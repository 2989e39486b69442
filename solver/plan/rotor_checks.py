"""Whether rotors fit their site, and whether the grids are adequate for them."""

from collections.abc import Sequence

import numpy as np

from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.flow.settings import GridPlan
from kazashio.inputs.terrain.frame import Frame
from kazashio.plan.automatic_nests import NestPlacer
from kazashio.plan.grid_defaults import CELLS_PER_DIAMETER
from kazashio.plan.misplaced import refuse_points
from kazashio.plan.places import rotations_for
from kazashio.rotors.design import Rotor


def refuse_overlaps(case: Case, rotors: Sequence[Rotor]) -> None:
    """Rotors yaw to face any flow, so each needs a sphere of its own."""
    hubs = np.array([(rotor.x, rotor.y, rotor.height) for rotor in rotors])
    radii = np.array([rotor.design.radius for rotor in rotors])
    for index, rotor in enumerate(rotors):
        apart = np.linalg.norm(hubs[:index] - hubs[index], axis=1)
        for other in np.flatnonzero(apart < (radii[:index] + radii[index]) * (1 - 1e-9)).tolist():
            if {rotor.design.model, rotors[other].design.model} != {"fan", "porous"}:
                cause = (
                    f'its rotor overlaps that of "{rotors[other].name}", {apart[other]:.3g} m away'
                )
                remedy = f"Keep the hubs {radii[other] + radii[index]:g} m apart."
                raise InputError(case.file, f'turbines "{rotor.name}"', cause, remedy)


def refuse_cuts(case: Case, domain: GridPlan, frame: Frame, rotors: Sequence[Rotor]) -> None:
    floor, top = ("bed", "surface") if case.is_water else ("ground", "lid")
    cover, layout = domain.cover, domain.layout
    rotations = rotations_for(case, frame, layout.centre)
    around = np.linspace(0, 2 * np.pi, 16, endpoint=False)[:, None]
    index_of = {point.name: index for index, point in enumerate(case.all_points)}
    causes, remedies = dict[int, str](), dict[str, None]()
    for rotor in rotors:
        radius, faults = rotor.design.radius * (1 - 1e-6), []
        out = np.linspace(0, radius, 9)
        hub = float(cover.level_at(np.array(rotor.x), np.array(rotor.y))) + rotor.height
        ground = cover.level_at(rotor.x + out * np.cos(around), rotor.y + out * np.sin(around))
        if (depth := (ground - hub + np.sqrt(radius**2 - out**2)).max()) > 0:
            faults.append((f"cuts the {floor} by {depth:.3g} m", "Raise its hub."))
        lid = cover.water_level
        if (
            over := rotor.height + radius - layout.height if lid is None else hub + radius - lid
        ) > 0:
            faults.append((f"cuts the {top} by {over:.3g} m", "Lower its hub."))
        for rotation in rotations:
            x, y = rotation.to_grid(np.array(rotor.x), np.array(rotor.y))
            ends = x + np.array(rotor.design.axial_extent) + np.array([-2, 2]) * layout.spacing[0]
            if not layout.holds(ends, abs(y) + radius).all():
                faults.append(("reaches the side of the domain", "Enlarge domain.size."))
        for cause, remedy in faults[:1]:
            causes[index_of[rotor.name]], remedies[remedy] = f"has a rotor that {cause}", None
    refuse_points(case, causes, " ".join(remedies))


def refuse_lines_without_les(case: Case, grids: Sequence[GridPlan]) -> None:
    for turbine in case.rotors:
        if turbine.model == "actuator-line" and all(grid.model != "les" for grid in grids):
            remedy = 'Set flow.model = "les", or use model = "blade-element".'
            cause = "an actuator line rotates in time, and this flow is steady"
            raise InputError(case.file, f'turbines "{turbine.name}"', cause, remedy)


def _cells_per_diameter(grid: GridPlan, rotor: Rotor) -> float:
    levels, radius = np.array(grid.layout.levels), rotor.design.radius
    ends = np.interp([rotor.height - radius, rotor.height + radius], levels, range(len(levels)))
    return min(2 * radius / max(grid.layout.spacing), ends[1] - ends[0])


def warn_of_coarse_cells(
    case: Case, grids: Sequence[GridPlan], frame: Frame, rotors: Sequence[Rotor]
) -> list[str]:
    def finest(rotor: Rotor) -> float:
        """In the direction where it fares worst."""
        by_grid = [
            [
                _cells_per_diameter(grid, rotor) * rotor.acts_in(grid, rotation)
                for rotation in rotations_for(case, frame, grid.layout.centre)
            ]
            for grid in grids
        ]
        return float(np.max(by_grid, axis=0).min())

    counts = np.array([finest(rotor) for rotor in rotors])
    is_coarse = counts < 0.95 * CELLS_PER_DIAMETER
    coarse = [rotors[index] for index in np.flatnonzero(is_coarse).tolist()]
    if not coarse:
        return []
    names = ", ".join(rotor.name for rotor in coarse[:5]) + ", …" * (len(coarse) > 5)
    if case.states_grid:
        (x, y), (length, width), height, cell = NestPlacer(case, frame, grids[0]).for_rotors(coarse)
        remedy = (
            "Add this nest, if the domain has room for it:\n"
            f"[[nests]]\ncentre = [{x:.10g}, {y:.10g}]\n"
            f"size = [{length:.7g}, {width:.7g}, {height:.7g}]\ncell = {cell:.7g}"
        )
    else:
        remedy = "Choose a finer domain.resolution, or state the grid with [[nests]]."
    return [
        f"These rotors have as few as {counts.min():.1f} cells per diameter, and need "
        f"{CELLS_PER_DIAMETER}: {names}. {remedy}"
    ]
