"""A plan in words, for `kazashio check`."""

from kazashio.grid.layout import Layout
from kazashio.job import memory
from kazashio.job.plan import Plan
from kazashio.parallel.launch import core_count


def describe_grid(layout: Layout) -> str:
    (length, width, height), (dx, dy) = layout.size, layout.spacing
    return (
        f"{length:g} × {width:g} × {height:g} m in {' × '.join(map(str, layout.cells))} cells, "
        f"{dx:.3g} × {dy:.3g} m in plan, the first {layout.levels[1]:.3g} m thick"
    )


def describe_plan(plan: Plan) -> list[tuple[str, str]]:
    case, profile, layout = plan.case, plan.profile, plan.layout
    directions = ", ".join(f"{direction:g}" for direction in case.inflow.directions)
    speeds = ", ".join(f"{speed:g}" for speed in plan.speeds)
    shape = profile.shape if isinstance(profile.shape, str) else "tabulated"
    intensity = (2 * profile.typical_k / 3) ** 0.5 / profile.speed
    each, cores = memory.inflow_bytes(case, [layout.cells]), core_count()
    groups = memory.groups_that_fit(each, len(plan.tasks), cores, machines=1)
    total = groups * each + cores * memory.RANK_BYTES
    disk = len(plan.tasks) * layout.cell_count * (26 + 6 * plan.dtype().itemsize)
    heights = ", ".join(f"{height:g}" for height in plan.places.map_heights)
    return [
        *(("Terrain", line) for line in plan.description),
        ("Centre", f"x {layout.centre[0]:.1f}, y {layout.centre[1]:.1f}"),
        ("Grid", describe_grid(layout)),
        ("Directions", f"{len(case.inflow.directions)}: {directions}"),
        (
            "Inflow",
            f"{shape} profile, {speeds} m/s at {profile.height:g} m, turbulence {intensity:.1%}",
        ),
        ("Roughness", f"{profile.roughness:.3g} m"),
        ("Model", f"{case.flow.model}, {case.flow.constants} constants, {case.flow.precision}"),
        ("Points", f"{len(case.points)}, and {len(case.turbines)} turbines; maps at {heights} m"),
        ("Memory", f"{total / 1e9:.1f} GB on {cores} cores; {each / 1e6:,.0f} MB for each inflow"),
        ("Disk", f"{disk / 1e6:,.0f} MB of flow files"),
    ]
