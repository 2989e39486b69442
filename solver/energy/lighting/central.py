"""The central design: one turbine at the best location, and one battery for all the lamps."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kazashio.energy.common.ratios import SpeedRatios, ratios_above, ratios_at
from kazashio.energy.common.time_weights import seconds_held
from kazashio.energy.lighting.design import LightingDesign, PowerFunction
from kazashio.energy.lighting.keys import CentralDesign
from kazashio.energy.lighting.lamp import light_lamp
from kazashio.energy.lighting.tables import RULES, performance_columns, sizing_columns
from kazashio.errors import InputError
from kazashio.results.store import Results
from kazashio.results.tables import has_flow

_NIGHTS_STORED = (0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8)  # above the cut-off, by default


def central_design(
    design: LightingDesign, table: CentralDesign, rotor: PowerFunction, results: Results
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The performance for each battery capacity, and the main figures."""
    locations = [table.at] if table.at else design.poles
    ratios = _ratios(design, locations, table.height, results)
    weight = seconds_held(design.record.time)
    best = int(np.argmax([weight @ rotor(speed) for speed in design.speeds(ratios)]))
    speed = next(design.speeds(SpeedRatios(ratios.direction, ratios.ratio[:, [best]])))
    power_w, count, pole = rotor(speed), len(design.poles), design.lamp
    lamp = replace(
        pole,
        lamp_w=count * pole.lamp_w,
        controller_w=count * pole.controller_w,
        relight_w=None if pole.relight_w is None else count * pole.relight_w,
    )
    night_wh = lamp.lamp_w * design.table.lamp_hours / (1 - lamp.cut_off)
    default_sizes = [float(f"{nights * night_wh:.2g}") for nights in _NIGHTS_STORED]
    batteries = sorted({0.0, *(table.batteries_wh or [*default_sizes, count * pole.battery_wh])})
    rows = [
        {"rule": rule, "battery_wh": battery_wh}
        | performance_columns(
            light_lamp(replace(lamp, rule=rule, battery_wh=battery_wh), power_w, design.nights)
        )
        for rule in RULES
        for battery_wh in batteries
    ]
    summary = {
        "at": locations[best],
        "height": table.height,
        "mean_speed": float(np.average(speed, weights=weight)),
        "load_w": lamp.lamp_w + lamp.controller_w,
        **sizing_columns(design.table, lamp, power_w, design.nights),
    }
    return pd.DataFrame(rows), summary


def _ratios(
    design: LightingDesign, locations: list[str], height: float, results: Results
) -> SpeedRatios:
    if not has_flow(results):
        return ratios_at(results, design.mast, locations)
    ratios = ratios_above(results, design.mast, locations, height)
    if height > results["profile_height"][-1] or not math.isfinite(ratios.ratio.sum()):
        cause = f"the solved profiles hold no wind at {height:g} m"
        remedy = "Choose a hub above the roofs and inside the finest grid."
        raise InputError(None, "lighting.central.height", cause, remedy)
    return ratios
