"""A plan in words, for `kazashio check`."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from kazashio.flow.settings import GridPlan
from kazashio.flow.task import class_name
from kazashio.grid.layout import GridLayout
from kazashio.parallel.launch import core_count
from kazashio.plan import memory
from kazashio.plan.disk import describe_disk
from kazashio.plan.plan import Plan
from kazashio.plan.run_time import describe_time


def describe_grid(layout: GridLayout) -> str:
    (length, width, height), (dx, dy) = layout.size, layout.spacing
    cells, widths = " × ".join(map(str, layout.cells)), f"{dx:.3g} × {dy:.3g} m in plan"
    if layout.stretched:
        widest = max(np.diff(faces).max() for faces in layout.stretched)
        cells, widths = f"up to {cells}", f"stretched from {min(dx, dy):.3g} to {widest:.3g} m wide"
    return (
        f"{length:g} × {width:g} × {height:g} m in {cells} cells, {widths}, "
        f"the first {layout.levels[1]:.3g} m thick"
    )


def describe_plan(plan: Plan) -> list[tuple[str, str]]:
    case, profile, centre = plan.resolved_case, plan.profile, plan.domain.layout.centre
    shape = profile.shape if isinstance(profile.shape, str) else "tabulated"
    inflow = f"{shape} profile, {_listed(plan.speeds)} m/s at {profile.height:g} m"
    if isinstance(plan.domain.cover.roughness, float):
        intensity = profile.intensity_at(profile.height)
        inflow += f", turbulence {intensity:.1%}, roughness {profile.roughness:.3g} m"
    if shape == "uniform":
        inflow += f", mixing length {profile.ambient_length:.3g} m" + ", decaying" * profile.decays
    each, cores = memory.planned_bytes(plan), core_count()
    in_file = each - memory.planned_bytes(plan, with_file=False)
    groups = memory.groups_that_fit(each, len(plan.tasks), cores, machines=1)
    total = groups * each + cores * memory.RANK_BYTES
    heights, fluid = _listed(plan.places.map_heights), plan.fluid
    points, turbines = len(case["points"]), len(case["turbines"])
    return [
        *plan.description,
        ("Centre", f"x {centre[0]:.1f}, y {centre[1]:.1f}"),
        *(line for grid in plan.grids for line in _grid_lines(plan, grid)),
        (
            "Headings" if plan.orientation.is_water else "Directions",
            f"{len(plan.directions)}: {_listed(plan.directions)}",
        ),
        ("Inflow", inflow),
        *_atmosphere_lines(plan),
        (
            "Fluid",
            f"{case['flow']['fluid']}, {fluid.density:g} kg/m³, {fluid.viscosity:.3g} m²/s",
        ),
        ("Points", f"{points}, and {turbines} turbines; maps at {heights} m"),
        *_rotor_lines(plan),
        ("Time", describe_time(plan, cores)),
        (
            "Memory",
            f"{total / 1e9:.1f} GB on {cores} core{'s' * (cores > 1)}; {each / 1e6:,.0f} MB for "
            f"each inflow, of which {in_file / 1e6:,.0f} MB are in a temporary file",
        ),
        ("Disk", describe_disk(plan, groups)),
    ]


def _atmosphere_lines(plan: Plan) -> list[tuple[str, str]]:
    lines, profile = [], plan.profile
    if plan.obukhov_lengths != (math.inf,):
        lines.append(("Stability", ", ".join(map(class_name, plan.obukhov_lengths))))
    if profile.coriolis and (layer := profile.ekman_layer):
        veer = -np.angle(layer.geostrophic, deg=True)
        text = (
            f"latitude {profile.coriolis.latitude:g}°; the geostrophic wind is "
            f"{abs(layer.geostrophic):.1f} m/s, and veers {veer:z.0f}° from the inflow's direction"
        )
        lines.append(("Coriolis force", text + " in neutral air" * (len(plan.obukhov_lengths) > 1)))
    return lines


def _rotor_lines(plan: Plan) -> list[tuple[str, str]]:
    kinds = Counter(rotor.design for rotor in plan.rotors)
    return [
        ("Rotors", f"{count} × {design.model}, {design.diameter:g} m across")
        for design, count in kinds.items()
    ]


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _grid_lines(plan: Plan, grid: GridPlan) -> list[tuple[str, str]]:
    flow = plan.resolved_case["flow"]
    model = f"{grid.model}, {flow['precision']}"
    if grid.les:
        spin_up, duration, longest = grid.times(plan.profile)
        model += f", {spin_up:.4g} s of spin-up and {duration:.4g} s of averaging"
        if longest > duration:
            error = f"{100 * grid.les.standard_error:g}%"
            model += f", or up to {longest:.4g} s to reach a standard error of {error}"
    elif grid.model != "laminar":
        model += f", {flow['constants']} constants"
    if grid.parent is None:
        if resolution := plan.resolved_case["domain"]["resolution"]:
            model += f'; an automatic grid, at the resolution "{resolution}"'
        return [("Grid", describe_grid(grid.layout)), ("", model)]
    parent = plan.parent_of(grid)
    return [("Nest", f"{grid.label} in {parent.label}: {describe_grid(grid.layout)}"), ("", model)]
