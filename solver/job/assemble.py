"""results.h5 from the readings in the flow files."""

import hashlib
import json
from importlib.metadata import version
from typing import Any

import h5py
import numpy as np

from kazashio.job.folder import FlowFolder
from kazashio.job.plan import Plan
from kazashio.results.quantities import INFLOW, describe
from kazashio.results.store import Results, Variable


def fingerprint(plan: Plan) -> str:
    """Changes with anything that a flow file depends on, but for its own direction and speed."""
    case = plan.case
    unrelated = {"site": {"terrain"}, "inflow": {"directions", "speed", "profile"}}
    tables = {
        name: getattr(case, name).model_dump(mode="json", exclude=unrelated.get(name))
        for name in ("site", "domain", "inflow", "flow")
    }
    shape = plan.profile.shape if isinstance(plan.profile.shape, str) else "table"
    facts = [
        version("kazashio"),
        tables,
        plan.checksums,
        [shape, plan.profile.roughness, plan.profile.height, plan.frame.north],
        [plan.layout.centre, plan.layout.size, plan.layout.cells],
        [values.tolist() for values in vars(plan.places).values()],
    ]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def resolved_case(plan: Plan) -> dict[str, Any]:
    case, layout = plan.case.model_dump(mode="json"), plan.layout
    derived: dict[str, dict[str, Any]] = {
        "site": {"centre": list(plan.frame.centre)},
        "domain": {
            "size": list(layout.size),
            "cells": list(layout.cells),
            "first_cell": None if plan.case.domain.levels else layout.levels[1],
        },
    }
    for table, values in derived.items():
        case[table] |= {key: value for key, value in values.items() if case[table][key] is None}
    return case


def assemble(plan: Plan, folder: FlowFolder) -> Results:
    readings = []
    for task in plan.tasks:
        with h5py.File(folder.file_of(task.name)) as file:
            readings.append({name: dataset[()] for name, dataset in file["readings"].items()})
    checks = max(len(reading["check_change"]) for reading in readings)
    variables = _coordinates(plan, checks)
    inflows = len(plan.case.inflow.directions), len(plan.speeds)
    for name in readings[0]:
        dims, units, long_name = describe(name)
        values = [reading[name] for reading in readings]
        if dims == ("check",):
            values = [np.append(row, np.full(checks - len(row), np.nan)) for row in values]
        stacked = np.reshape(values, inflows + np.shape(values[0]))
        variables[name] = Variable(INFLOW + dims, stacked, units, long_name)
    frame = plan.frame
    warnings = list(plan.warnings)
    return Results(variables, resolved_case(plan), plan.checksums, warnings, frame.crs, frame.north)


def _coordinates(plan: Plan, checks: int) -> dict[str, Variable]:
    places, case = plan.places, plan.case
    x, y, height = places.points
    axes = {
        "direction": (case.inflow.directions, "degree", "where the flow comes from"),
        "inflow_speed": (plan.speeds, "m s-1", f"inflow speed at {plan.profile.height:g} m"),
        "point": (np.array([point.name for point in case.all_points], object), "", "name"),
        "height": (places.map_heights, "m", "height above the ground"),
        "y": (places.map_y, "m", "northing"),
        "x": (places.map_x, "m", "easting"),
        "profile_height": (places.profile_heights, "m", "height above the ground"),
        "check": (np.arange(1, checks + 1), "1", "convergence check"),
    }

    def level(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return plan.ground.at(x, y) if plan.ground else np.zeros(np.broadcast(x, y).shape)

    terrain = level(places.map_x, places.map_y[:, None]).astype(np.float32)
    return {
        **{
            name: Variable((name,), np.asarray(values), units, long_name)
            for name, (values, units, long_name) in axes.items()
        },
        "terrain": Variable(("y", "x"), terrain, "m", "ground level"),
        "point_x": Variable(("point",), x, "m", "easting"),
        "point_y": Variable(("point",), y, "m", "northing"),
        "point_ground": Variable(("point",), level(x, y), "m", "ground level"),
        "point_height": Variable(("point",), height, "m", "height above the ground"),
    }
