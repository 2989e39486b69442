"""A new tidal case, about a chart, a current record and an array."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kazashio.case.load import read_case
from kazashio.case.reading import CurveReading, RecordReading, TableReading
from kazashio.energy.tidal import harmonics
from kazashio.energy.tidal.currents import Currents, measured_currents
from kazashio.errors import InputError
from kazashio.inputs.climate.currents import read_currents
from kazashio.inputs.climate.record import Record
from kazashio.inputs.files.keys import reading_keys
from kazashio.inputs.terrain.frame import WGS84, parse_crs
from kazashio.inputs.turbines.layout import Layout, read_layout
from kazashio.inputs.turbines.power_curve import read_turbine
from kazashio.new_case import parts
from kazashio.new_case.chart import add_chart, channel_axis, speed_at_inlet
from kazashio.new_case.draft import Draft, Keys, as_toml
from kazashio.plan.plan import Plan
from kazashio.runner.postprocess import check_case

_BED_ROUGHNESS = 0.005  # m: a drag coefficient of 0.0025 in 40 m of water
_FITTED_DAYS = 90  # a longer record is used as it is
_LEAST_ENERGY = 0.01  # of the record's, in a stream that is worth solving


class TidalFiles(NamedTuple):
    bathymetry: Path | None
    currents: Path | None
    layout: Path | None
    turbine: Path | None


def start_tidal_case(folder: Path, files: TidalFiles, settings: Mapping[str, Any]) -> list[str]:
    """Write the case, and return what was assumed and what the readers warn of."""
    bathymetry, currents, layout, turbine = files
    draft = Draft(folder, settings)
    parts.move_turbine_keys(draft, layout)
    needs = {"climate": "--currents", "tide": "--currents", "turbines": "--turbine"}
    needs |= {"layouts": "--layout", "wakes": "--layout"}
    at_hand = {"--currents": currents, "--turbine": turbine, "--layout": layout}
    parts.refuse_stray_tables(draft, [(name, at_hand[by], by) for name, by in needs.items()])
    if draft.given["comfort"]:
        raise InputError(None, "--set comfort", "this is for wind", "Leave it out.")
    with parts.kept_only_if_valid(folder):
        farm = read_layout(layout, parts.layout_reading(draft, TableReading)) if layout else None
        draft.tables |= {"site": {}, "domain": {}, "inflow": {}}
        draft.tables["flow"] = {"fluid": ("sea", 'or "fresh"')}
        if bathymetry:
            add_chart(draft, bathymetry, layout, farm)
        else:
            _add_flat_bed(draft, farm)
        draft.tables["site"]["roughness"] = _BED_ROUGHNESS, "ASSUMED: metres, for gravel; or a map"
        record, height = _read_record(draft, currents) if currents else (None, None)
        streams = _streams(draft, record) if record else None
        _add_headings(draft, streams)
        plan = parts.plan_of(draft)
        if layout and farm:
            plan = parts.add_farm(draft, plan, layout, farm, turbine)
        _add_meter(draft, plan, height, is_measured=bool(currents))
        if turbine and not layout:
            _add_turbine(draft, plan, turbine)
        if currents and record and streams:
            _add_record(draft, currents, record, streams)
        parts.offer_domain(draft, parts.plan_of(draft))
        draft.tables["boundaries"] = {}
        draft.offers["boundaries"] = {"lid": ("free", "for the water level and the head loss")}
        named = layout or bathymetry or currents
        title = f"The tidal {'array' if layout else 'site'} of {named and named.name}"
        case = read_case(draft.write(parts.printable(title)))
        return [*draft.notes, *check_case(case)[1].warnings]


def _add_flat_bed(draft: Draft, farm: Layout | None) -> None:
    if "depth" not in draft.given["site"]:
        remedy = "Add --bathymetry FILE, or give a flat bed's depth as site.depth."
        raise InputError(None, "--currents", "the water has no depth", remedy)
    if farm:
        if farm.crs or farm.in_degrees:
            code = parse_crs(farm.crs or WGS84).to_string()
            draft.tables["site"]["crs"] = code, "the layout's coordinate system"
        draft.tables["site"]["centre"] = parts.middle_of(farm), "the middle of the array"


def _read_record(draft: Draft, file: Path) -> tuple[Record, float | None]:
    """With the height at which it was measured, if that is known."""
    given = draft.given["climate"]
    keys = {key: each for key, each in given.items() if key in RecordReading.model_fields}
    record = read_currents(file, reading=keys, height=draft.given["points"].get("height"))
    if not record.speed.any():
        raise InputError(file, None, "the speed is zero throughout", "Check the column of speed.")
    return record, record.height


def _streams(draft: Draft, record: Record) -> Currents:
    """A record with no directions is laid along the channel."""
    flood = draft.given["tide"].get("flood_heading")
    if flood is None and "headings" in draft.given["inflow"]:
        flood = read_case(draft.write("A draft")).inflow.headings[0]
    if flood is None:
        flood = channel_axis(draft) if np.isnan(record.direction).all() else 90.0
    return measured_currents(record, flood_heading=flood)


def _add_headings(draft: Draft, currents: Currents | None) -> None:
    if currents is None:
        axis = channel_axis(draft)
        found, comment = [axis, axis + 180], "ASSUMED: along the channel"
        note = f"With no record, the current is taken to run to {axis:g}° and back."
    else:
        streams = currents.streams.values()
        found = [round(each.heading) % 360 for each in streams if each.energy_share > _LEAST_ENERGY]
        comment = "where the record's water goes to; the first is called the flood"
        note = f"The stream to {found[0]:g}° is called the flood. If it is the ebb, swap them."
    draft.tables["inflow"]["headings"] = found, comment
    if "headings" not in draft.given["inflow"] and len(found) > 1:
        draft.notes.append(f"{note} See inflow.headings.")


def _depth_at_centre(plan: Plan) -> float:
    cover, centre = plan.domain.cover, np.array(plan.frame.centre)
    assert cover.water_level is not None
    return cover.water_level - float(cover.level_at(*centre))


def _add_meter(draft: Draft, plan: Plan, height: float | None, is_measured: bool) -> None:
    hubs, given = plan.places.points[2], draft.given["points"]
    assumed = round(float(np.median(hubs)) if hubs.size else _depth_at_centre(plan) / 2, 1)
    at = _wet_place(plan, given.get("height") or height or assumed)
    draft.tables["points"] = {
        "name": ("adcp", ""),
        "at": (parts.own_place(plan.frame, *at), "ASSUMED: the middle of the site"),
        "height": (height, "metres above the bed, as the record's file says")
        if height
        else (assumed, "ASSUMED: metres above the bed"),
    }
    if is_measured and "at" not in given:
        draft.notes.append(
            "The current meter is put in the middle of the site, "
            f"{as_toml(given.get('height') or height or assumed)} m above the bed. Every yield "
            "depends on this: under [[points]], move it to where it stood."
        )


def _wet_place(plan: Plan, height: float) -> tuple[float, float]:
    """The nearest to the centre where the water is well over this height."""
    steps = np.linspace(-0.25, 0.25, 101) * min(plan.domain.layout.plan)
    (east, north), (x, y), cover = np.meshgrid(steps, steps), plan.frame.centre, plan.domain.cover
    depth = (cover.water_level or 0) - cover.level_at(x + east, y + north)
    is_deep = depth >= min(max(1.25 * height, 2 * cover.least_depth), depth.max())
    nearest = np.where(is_deep, np.hypot(east, north), np.inf).argmin()
    return x + east.flat[nearest], y + north.flat[nearest]


def _add_turbine(draft: Draft, plan: Plan, curve: Path) -> None:
    given = draft.given["turbines"]
    reading = {key: each for key, each in given.items() if key in CurveReading.model_fields}
    turbine = read_turbine(curve, reading_keys(CurveReading, reading))
    meter = read_case(draft.write("A draft")).points[0]
    height = given.get("height") or turbine.hub_height or meter.height
    keys: Keys = {
        "name": ("T1", ""),
        "at": (list(meter.at), "ASSUMED: at the current meter"),
        "height": (height, "ASSUMED: " * (not turbine.hub_height) + "metres above the bed"),
        "power_curve": (parts.path_from_case(curve, draft.folder), ""),
    }
    size: Keys = {"diameter": (turbine.diameter, "")} if turbine.diameter else {}
    draft.tables["turbines"] = keys | size
    if "at" not in given:
        draft.notes.append(
            f"T1 is put at the current meter, with its hub {as_toml(height)} m above the bed. "
            "Correct both under [[turbines]]."
        )


def _add_record(draft: Draft, file: Path, record: Record, currents: Currents) -> None:
    plan = parts.plan_of(draft)
    typical = currents.energy @ currents.speed / currents.energy.sum()
    draft.tables["inflow"] |= {
        "speed": (round(speed_at_inlet(plan, typical), 2), "m/s: about the record's best tides"),
        "height": (float(plan.places.points[2, 0]), "metres above the bed"),
    }
    draft.tables["climate"] = {
        "file": (parts.path_from_case(file, draft.folder), ""),
        "at": (plan.point_names[0], "the point where it was measured"),
    }
    hours, step = harmonics.sampling(record)
    has_both_ways = all(each.energy_share > _LEAST_ENERGY for each in currents.streams.values())
    can_fit = hours >= 24 * harmonics.SPRING_NEAP_DAYS and step <= harmonics.MAX_STEP_HOURS
    if can_fit and has_both_ways and hours < 24 * _FITTED_DAYS:
        draft.tables["tide"] = {"fit": (True, "predict the long term from this short record")}
    elif draft.given["tide"]:
        draft.tables["tide"] = {}
