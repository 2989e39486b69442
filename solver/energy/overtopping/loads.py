"""Drag on the members of a structure, F = ½ C_D ρ A U², and its moment about the foot."""

from collections.abc import Sequence
from itertools import product

import pandas as pd

from kazashio.case.flow import FLUIDS
from kazashio.energy.common.checks import require_not_negative
from kazashio.energy.overtopping.keys import Member, WindPart
from kazashio.energy.overtopping.water import Wall, overflow

SEA_DENSITY = 1030.0
AIR_DENSITY = FLUIDS["air"].density

# The lighting pole and its fence of Nagai et al. (2005).
POLE_AND_FENCE = tuple(
    Member(name=name, width=width, bottom=bottom, top=top, drag_coefficient=drag)
    for name, width, bottom, top, drag in (
        ("pole", 0.174, 0.0, 0.98, 1.0),
        ("pole", 0.114, 0.98, 3.63, 1.0),
        ("pole", 0.057, 3.63, 4.19, 1.0),
        ("fence", 0.2, 0.0, 0.91, 2.0),  # posts
        ("fence", 0.24, 0.175, 0.71, 2.0),  # bars
        ("fence", 3.716, 0.13, 0.175, 2.0),  # and three rails
        ("fence", 3.716, 0.71, 0.76, 2.0),
        ("fence", 4.126, 0.91, 0.98, 2.0),
    )
)

# The paper gives each part's force at 60 m/s, but not its area.
POLE_IN_WIND = tuple(
    WindPart(name=name, drag_area=newtons / (AIR_DENSITY * 60**2 / 2), height=height)
    for name, newtons, height in (
        ("rotor", 1875.7, 4.50),
        ("solar panel", 185.2, 3.75),
        ("lamp", 90.2, 3.00),
        ("fence", 1365.1, 0.58),
        ("upper pole", 74.5, 4.13),
        ("middle pole", 475.3, 1.88),
        ("lower pole", 170.5, 0.50),
    )
)


def overtopping_loads(
    wall: Wall,
    periods: Sequence[float],
    heights: Sequence[float],
    distances: Sequence[float],
    *,
    members: Sequence[Member] = POLE_AND_FENCE,
) -> pd.DataFrame:
    """A row for each period, height and distance, with the columns of overtopping.csv."""
    rows = []
    for period, height in product(periods, heights):
        water = overflow(wall, height, period)
        for distance in distances:
            speed, level = water.speed(distance), water.level(distance)
            rows.append(
                {
                    "depth_m": wall.depth,
                    "crown_m": wall.crown,
                    "period_s": period,
                    "height_m": height,
                    "distance_m": distance,
                    "u_max_m_s": speed,
                    "eta_m": level,
                    **_drag(members, speed, level),
                }
            )
    return pd.DataFrame(rows, dtype=float)


def wind_loads(speed: float, *, parts: Sequence[WindPart] = POLE_IN_WIND) -> pd.DataFrame:
    """A row for each part, with the columns of wind_load.csv."""
    require_not_negative(speed=speed)
    table = pd.DataFrame([{"name": part.name, "height_m": part.height} for part in parts])
    table["force_kN"] = [AIR_DENSITY * speed**2 / 2 * part.drag_area / 1000 for part in parts]
    return table.assign(moment_kNm=table["force_kN"] * table["height_m"])


def as_wind_part(member: Member) -> WindPart:
    area = member.drag_coefficient * member.width * (member.top - member.bottom)
    return WindPart(name=member.name, drag_area=area, height=(member.bottom + member.top) / 2)


def _drag(members: Sequence[Member], speed: float, level: float) -> dict[str, float]:
    pressure_kpa = SEA_DENSITY * speed**2 / 2 / 1000
    forces = {f"{member.name}_kN": 0.0 for member in members}
    moment = 0.0
    for member in members:
        wetted = max(min(level, member.top) - member.bottom, 0)
        force = pressure_kpa * member.drag_coefficient * member.width * wetted
        forces[f"{member.name}_kN"] += force
        moment += force * (member.bottom + wetted / 2)
    return forces | {"total_kN": sum(forces.values()), "moment_kNm": moment}
