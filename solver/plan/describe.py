"""A plan in words, for `kazashio check`."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from kazashio.grid.layout import GridLayout
from kazashio.parallel.launch import core_count
from kazashio.plan import memory
from kazashio.plan.plan import GridPlan, Plan, constants_of


def describe_grid(layout: GridLayout) -> str:
    (length, width, height), (dx, dy) = layout.size, layout.spacing
    return (
        f"{length:g} × {width:g} × {height:g} m in {' × '.join(map(str, layout.cells))} cells, "
        f"{dx:.3g} × {dy:.3g} m in plan, the first {layout.levels[1]:.3g} m thick"
    )


def describe_plan(plan: Plan) -> list[tuple[str, str]]:
    case, profile, centre = plan.case, plan.profile, plan.domain.layout.centre
    shape = profile.shape if isinstance(profile.shape, str) else "tabulated"
    inflow = f"{shape} profile, {_listed(plan.speeds)} m/s at {profile.height:g} m"
    if isinstance(plan.domain.cover.roughness, float):
        intensity = (2 * profile.k_at(np.array(profile.height)) / 3) ** 0.5 / profile.speed
        inflow += f", turbulence {intensity:.1%}, roughness {profile.roughness:.3g} m"
    each, cores = memory.planned_bytes(plan), core_count()
    groups = memory.groups_that_fit(each, len(plan.tasks), cores, machines=1)
    total = groups * each + cores * memory.RANK_BYTES
    heights = _listed(plan.places.map_heights)
    return [
        *plan.description,
        ("Centre", f"x {centre[0]:.1f}, y {centre[1]:.1f}"),
        *(line for grid in plan.grids for line in _grid_lines(plan, grid)),
        (
            "Headings" if case.is_water else "Directions",
            f"{len(case.directions)}: {_listed(case.directions)}",
        ),
        ("Inflow", inflow),
        (
            "Fluid",
            f"{case.flow.fluid}, {plan.fluid.density:g} kg/m³, {plan.fluid.viscosity:.3g} m²/s",
        ),
        ("Points", f"{len(case.points)}, and {len(case.turbines)} turbines; maps at {heights} m"),
        *_rotor_lines(plan),
        ("Memory", f"{total / 1e9:.1f} GB on {cores} cores; {each / 1e6:,.0f} MB for each inflow"),
        ("Disk", _disk(plan, groups)),
    ]


def _rotor_lines(plan: Plan) -> list[tuple[str, str]]:
    kinds = Counter(rotor.design for rotor in plan.rotors)
    return [
        ("Rotors", f"{count} × {design.keys.model}, {design.diameter:g} m across")
        for design, count in kinds.items()
    ]


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _grid_lines(plan: Plan, grid: GridPlan) -> list[tuple[str, str]]:
    model = f"{grid.model}, {plan.case.flow.precision}"
    if grid.model == "les":
        model += ", {:.4g} s of spin-up and {:.4g} s of averaging".format(*grid.times(plan.profile))
    elif grid.model != "laminar":
        model += f", {constants_of(plan.case)} constants"
    if grid.parent is None:
        return [("Grid", describe_grid(grid.layout)), ("", model)]
    parent = next(other for other in plan.grids if other.number == grid.parent)
    return [("Nest", f"{grid.label} in {parent.label}: {describe_grid(grid.layout)}"), ("", model)]


def _disk(plan: Plan, groups: int) -> str:
    real, corner = plan.dtype().itemsize, 26  # bytes; a corner has three float64, and a few more
    cells = sum(grid.layout.cell_count for grid in plan.grids)
    eddying = sum(grid.layout.cell_count for grid in plan.grids if grid.model == "les")
    flow = len(plan.tasks) * (cells * (corner + 6 * real) + eddying * 7 * real)
    text = f"{flow / 1e6:,.0f} MB of flow files"
    if eddying:
        counts = [count for task in plan.tasks if (count := plan.snapshots_of(task))]
        snapshots = eddying * (corner * len(counts) + 4 * real * sum(counts))
        checkpoints = groups * 2 * eddying * 1.3 * 19 * real
        text += f", {snapshots / 1e6:,.0f} MB of snapshots"
        text += f", and {checkpoints / 1e6:,.0f} MB of checkpoints while it runs"
    return text
