"""The lighting model: from [lighting] to the tables of poles, months, spells and central design."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.common.ratios import ratios_at
from kazashio.energy.common.time_weights import seconds_held
from kazashio.energy.common.wording import quoted_names
from kazashio.energy.lighting.central import central_design
from kazashio.energy.lighting.design import LightingDesign, read_design
from kazashio.energy.lighting.keys import Lighting
from kazashio.energy.lighting.lamp import MAX_NIGHTS, light_lamp
from kazashio.energy.lighting.section import present
from kazashio.energy.lighting.spells import Spells
from kazashio.energy.lighting.tables import RULES, performance_columns, sizing_columns
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.wind.sources import require_wind_climate
from kazashio.results.store import Results

_ENERGIES = ("generated", "used", "stored", "lost", "spilled")
_WARNING_INITIAL_CHARGE = 0.05
_MEASURES = ["availability", "whole_nights", "lit_share"]


def prepare(case: Case) -> PreparedModel:
    prepared = PreparedModel()
    if case.lighting:
        climate = require_wind_climate(case, "lighting")
        prepared.run = partial(_run, read_design(case, case.lighting, climate, prepared))
    return prepared


def _run(design: LightingDesign, results: Results) -> ModelOutput:
    table, tables = design.table, _pole_tables(design, results)
    poles = tables["lighting"]
    summary: dict[str, Any] = {
        "poles": len(design.poles),
        "nights": int(design.nights.counted.sum()),
        "rule": table.rule,
        "battery_wh": table.battery_wh,
        "wanted_availability": table.wanted_availability,
        "sizing_by": table.sizing_by,
        **{rule: poles.loc[poles["rule"] == rule, _MEASURES].mean().to_dict() for rule in RULES},
    }
    chosen = poles[poles["rule"] == table.rule]
    if table.wanted_availability:
        summary["smallest_batteries_wh"] = float(chosen["smallest_battery_wh"].sum(skipna=False))
    if table.central and design.central_rotor:
        tables["lighting_central"], summary["central"] = central_design(
            design, table.central, design.central_rotor, results
        )
    warnings = [*_initial_charge_warnings(chosen, table), *_sizing_warnings(chosen, summary)]
    for_report = {"spell_speed": table.spell_speed, "mast": design.mast}
    return ModelOutput({}, tables, {"lighting": summary}, warnings, for_report)


def _pole_tables(design: LightingDesign, results: Results) -> dict[str, pd.DataFrame]:
    table, nights = design.table, design.nights
    spells, weight = Spells(design.record.time), seconds_held(design.record.time)
    places = list(dict.fromkeys([design.mast, *design.poles]))
    speeds = design.speeds(ratios_at(results, design.mast, places))
    rows, by_month, by_length = [], [], []
    for name, speed in zip(places, speeds, strict=True):
        by_length.append(spells.count(speed, threshold=table.spell_speed))
        by_length[-1].insert(0, "name", name)
        if name not in design.poles:
            continue
        power_w, mean_speed = design.rotor(speed), weight @ speed / weight.sum()
        for rule in RULES:
            lamp, label = replace(design.lamp, rule=rule), {"name": name, "rule": rule}
            performance = light_lamp(lamp, power_w, nights)
            rows.append(
                label
                | {"mean_speed": mean_speed, **performance_columns(performance)}
                | {f"{each}_kwh": getattr(performance, each) / 1000 for each in _ENERGIES}
                | sizing_columns(table, lamp, power_w, nights)
            )
            by_month += [
                label | {"month": month + 1, **performance_columns(performance.in_month(month))}
                for month in np.unique(performance.month)
            ]
    return {
        "lighting": pd.DataFrame(rows),
        "lighting_by_month": pd.DataFrame(by_month),
        "spells": pd.concat(by_length, ignore_index=True),
    }


def _initial_charge_warnings(poles: pd.DataFrame, table: Lighting) -> Iterator[str]:
    drawn, used = -poles["stored_kwh"].sum(), poles["used_kwh"].sum()
    if table.initial_charge > table.cut_off and drawn > _WARNING_INITIAL_CHARGE * used:
        yield (
            f"{drawn / used:.0%} of the energy that the poles use comes from the initial charge "
            "of their batteries, so the availability is overestimated. Give a longer record, or "
            f"set lighting.initial_charge = {table.cut_off:g}."
        )


def _sizing_warnings(poles: pd.DataFrame, summary: dict[str, Any]) -> Iterator[str]:
    if (wanted := summary["wanted_availability"]) is None:
        return
    names = poles.loc[poles["smallest_battery_wh"].isna(), "name"]
    short = [quoted_names(names)] if len(names) else []
    if np.isnan(summary.get("central", {}).get("smallest_battery_wh", 0)):
        short.append("the central design")
    if short:
        yield (
            f"Even a battery that holds {MAX_NIGHTS} nights does not reach {100 * wanted:g}% for "
            f"{', '.join(short)}. That needs a larger turbine or a smaller lamp."
        )


LIGHTING = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("lighting", "lighting_by_month", "spells", "lighting_central"),
    pictures=("lighting.png", "lighting_central.png"),
)
