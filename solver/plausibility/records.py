"""A climate or a record of currents, against what winds and tides do, and against the site."""

import math
from collections.abc import Iterator

import numpy as np

from kazashio.energy.wind.climate import wind_from
from kazashio.inputs.climate.record import Record
from kazashio.inputs.climate.sensors import SAME_HEIGHT
from kazashio.plausibility.facts import CaseFacts

# m/s, in air and in water: the highest mean that passes with an assumed unit, and with a stated one
_HIGHEST_MEAN = {False: (12.0, 16.0), True: (2.8, 4.5)}
_WEATHER = np.timedelta64(7, "D")  # a shorter record may be a single storm, from one direction
_FARTHEST = 50e3  # m; the cells of a reanalysis are 30 to 60 km wide


def mean_speed(facts: CaseFacts) -> Iterator[str]:
    is_water = facts.case.is_water
    for source in facts.sources:
        climate = source.climate
        if isinstance(climate, Record):
            is_short = np.ptp(climate.time) < _WEATHER and not is_water
            mean = float(np.abs(climate.speed).mean()) / (1 + is_short)
        else:
            is_short, mean = False, wind_from(climate).mean_speed
        is_stated = getattr(climate, "states_unit", False)
        if mean > _HIGHEST_MEAN[is_water][is_stated] and not source.table.speed_unit:
            key = f"set {source.key}.speed_unit" if source.table.file else "convert it"
            yield (
                f"{source.name}: a mean speed of {mean * (1 + is_short):.3g} m/s is higher than at "
                "almost any site. If it is in "
                f"{'knots or ft/s' if is_water else 'knots, mph or km/h'}, {key}."
            )


def range_of_directions(facts: CaseFacts) -> Iterator[str]:
    for source in facts.sources:
        record, keys = source.climate, source.table
        if not isinstance(record, Record) or np.ptp(record.time) < _WEATHER or keys.direction_unit:
            continue
        stored = np.unique((record.direction - keys.direction_offset) % 360)
        if stored.size > 4 and stored.max() <= 36:
            unit = '"rad"' if stored.max() < 6.3 else '"10s deg"'
            yield (
                f"{source.name}: no direction is over {stored.max():.3g}°. "
                f"If they are not in degrees, set {source.key}.direction_unit, perhaps to {unit}."
            )


def distance_from_site(facts: CaseFacts) -> Iterator[str]:
    for source in facts.sources:
        if source.distance > _FARTHEST:
            yield (
                f"{source.name} holds the wind {source.distance / 1000:,.0f} km away from "
                f'"{source.point.name}". '
                f"Check {source.key}.location, which is [longitude, latitude], "
                "or give a file for this site."
            )


def keys_against_file(facts: CaseFacts) -> Iterator[str]:
    for source in facts.sources:
        record, keys, point = source.climate, source.table, source.point
        stated = getattr(record, "height", None)
        if stated and not math.isclose(stated, point.height, rel_tol=SAME_HEIGHT):
            yield (
                f"{source.name} holds the {'current' if facts.case.is_water else 'wind'} at "
                f'{stated:.4g} m, but it is used as that at "{point.name}", {point.height:g} m up. '
                "Give that point the height of the file."
            )
        if isinstance(record, Record) and record.in_utc and keys.utc_offset:
            yield f"{source.name} states its own time zone, so {source.key}.utc_offset is not used."
