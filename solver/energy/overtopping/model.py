"""The overtopping model: from [overtopping] to the water levels and the wave and wind loads."""

from collections.abc import Iterator, Sequence
from itertools import product

import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.overtopping.keys import Member, Overtopping
from kazashio.energy.overtopping.loads import (
    POLE_AND_FENCE,
    POLE_IN_WIND,
    as_wind_part,
    overtopping_loads,
    wind_loads,
)
from kazashio.energy.overtopping.section import present
from kazashio.energy.overtopping.water import JET_LIMIT, Wall, overflow, wavelength

_MAX_STEEPNESS = 1 / 7
_MAX_PUBLISHED_HEIGHT = 1.1  # the wave height divided by the depth


def prepare(case: Case) -> PreparedModel:
    table = case.overtopping
    if table is None:
        return PreparedModel()
    wall = Wall(
        table.depth,
        table.crown,
        mound_depth=table.mound_depth,
        berm_width=table.berm_width or 0.0,
        factor=table.wall_factor,
    )
    members = table.members or POLE_AND_FENCE
    waves = _waves_table(wall, table)
    loads = overtopping_loads(wall, table.periods, table.heights, table.distances, members=members)
    what = f"{len(members)} members" if table.members else "the pole and fence of Kurihama"
    line = (
        f"Overtopping: a crown {wall.crown:g} m above {wall.depth:g} m of water, with {what} on it"
    )
    warnings = [*_range_warnings(waves), *_level_warnings(loads, members)]
    return PreparedModel([], [line], warnings, lambda _: _output(table, loads, waves))


def _output(table: Overtopping, loads: pd.DataFrame, waves: pd.DataFrame) -> ModelOutput:
    default_parts = (
        [as_wind_part(member) for member in table.members] if table.members else POLE_IN_WIND
    )
    wind = wind_loads(table.wind_speed, parts=table.wind_parts or default_parts)
    worst = loads.loc[loads["moment_kNm"].idxmax()]
    summary = {
        "force_kN": loads["total_kN"].max(),
        **worst[["moment_kNm", "period_s", "height_m", "distance_m"]],
        "wind_speed": table.wind_speed,
        "wind_force_kN": wind["force_kN"].sum(),
        "wind_moment_kNm": wind["moment_kNm"].sum(),
    }
    return ModelOutput(
        tables={"overtopping": loads, "overtopping_waves": waves, "wind_load": wind},
        summary={"overtopping": {key: float(value) for key, value in summary.items()}},
    )


def _waves_table(wall: Wall, table: Overtopping) -> pd.DataFrame:
    rows = []
    for period, height in product(table.periods, table.heights):
        water = overflow(wall, height, period)
        rows.append(
            {
                "period_s": period,
                "height_m": height,
                "wavelength_m": wavelength(period, wall.depth),
                "felt_depth_m": water.felt_depth,
                "edge_level_m": water.edge_level,
                "fall_length_m": water.fall_length,
                "jet_height_m": water.jet_height,
                "jet_reach_m": water.jet_reach,
            }
        )
    return pd.DataFrame(rows)


def _range_warnings(waves: pd.DataFrame) -> Iterator[str]:
    relative = waves["height_m"] / waves["felt_depth_m"]
    limits = (
        (
            waves["height_m"] / waves["wavelength_m"],
            _MAX_STEEPNESS,
            "height over wavelength",
            "No wave is that steep: check the heights and periods.",
        ),
        (
            relative,
            _MAX_PUBLISHED_HEIGHT,
            "height over depth",
            "Such waves break before the wall, and the method's published cases do not go "
            "further. Give the height that reaches the wall.",
        ),
        (
            relative,
            JET_LIMIT,
            "height over depth",
            "The formula for the jet is not valid there, so the loads do not include the jet.",
        ),
    )
    for values, limit, what, meaning in limits:
        if values.max() > limit:
            wave = waves.loc[values.idxmax()]
            yield (
                f"Overtopping: {what} exceeds the limit of {limit:.3g}, reaching "
                f"{values.max():.3g} for the wave of {wave['height_m']:g} m and "
                f"{wave['period_s']:g} s. {meaning}"
            )


def _level_warnings(loads: pd.DataFrame, members: Sequence[Member]) -> Iterator[str]:
    level, top = loads["eta_m"].max(), max(member.top for member in members)
    if level > top:
        yield (
            f"Overtopping: the water stands {level:.3g} m above the crown, over the top of the "
            f"members at {top:g} m. List anything higher under [[overtopping.members]]."
        )


OVERTOPPING = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("overtopping", "overtopping_waves", "wind_load"),
    pictures=("overtopping.png",),
)
