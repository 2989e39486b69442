"""The siting model: the best positions on a turbine's AEP map, outside the exclusion zones."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.faults import nearest
from kazashio.case.layouts import site_frame
from kazashio.case.schema import Case
from kazashio.energy.common.ratios import index_of, rows_of
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.siting.keys import Siting
from kazashio.energy.siting.positions import best_positions
from kazashio.energy.siting.section import present
from kazashio.energy.wind.sources import require_wind_climate
from kazashio.energy.wind.turbines import read_fleet
from kazashio.errors import InputError
from kazashio.inputs.terrain.frame import WGS84, convert
from kazashio.results.store import Results


@dataclass
class _Areas:
    """Polygons in the projected coordinates of the results, in metres."""

    excluded: list[Any] = field(default_factory=list)
    allowed: list[Any] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def prepare(case: Case) -> PreparedModel:
    table = case.siting
    if table is None:
        return PreparedModel()
    require_wind_climate(case, "siting")
    if not case.solves_flow:
        raise InputError(case.file, "siting", "there is no map to search", "Add a [site] table.")
    kind, height = _turbine_type(case, table)
    areas = _read_areas(case, table)
    line = (
        f'Siting: {table.count} turbines like "{kind}", {table.spacing:g} m apart; '
        f"excluded areas: {len(areas.excluded)}"
    )
    avoided = [turbine.name for turbine in case.turbines] if table.clear_of_turbines else []

    def run(results: Results) -> ModelOutput:
        energy = results["map_annual_energy"][index_of(results, "turbine_type", kind)]
        energy = np.where(
            _is_allowed(results, table, areas, avoided) & (energy > 0), energy, np.nan
        )
        return _output(results, table, energy, kind, height)

    return PreparedModel(areas.files, [line], areas.warnings, run)


def _turbine_type(case: Case, table: Siting) -> tuple[str, float]:
    """The name under which its map is stored, and its hub height."""
    types = read_fleet(case).types()
    for (_, height), names in types.items():
        if table.like is None or table.like in names:
            return names[0], height
    named = f' named "{table.like}"' if table.like else ""
    remedy = nearest(table.like or "", [name for names in types.values() for name in names])
    cause = f"there is no turbine{named} with a power curve"
    raise InputError(case.file, "siting.like", cause, remedy or "Add one, at any position.")


def _read_areas(case: Case, table: Siting) -> _Areas:
    areas = _Areas()
    if not (table.exclude or table.exclude_polygons or table.within):
        return areas
    import shapely

    from kazashio.inputs.cover.vectors import features_in, read_features

    frame = site_frame(case.site)
    files = [(path, areas.excluded) for path in table.exclude]
    for path, shapes in files + ([(table.within, areas.allowed)] if table.within else []):
        features = features_in(frame, read_features(path))
        shapes.extend(features.shapes)
        areas.files += features.files
        areas.warnings += features.warnings
    for corners in table.exclude_polygons:
        polygon = shapely.Polygon([frame.place(corner) for corner in corners])
        areas.excluded.append(shapely.make_valid(polygon))
    return areas


def _is_allowed(results: Results, table: Siting, areas: _Areas, avoided: list[str]) -> np.ndarray:
    x, y = np.meshgrid(results["x"], results["y"])
    is_allowed = np.ones(x.shape, bool)
    for row in rows_of(results, avoided):
        is_allowed &= (
            np.hypot(x - results["point_x"][row], y - results["point_y"][row]) >= table.spacing
        )
    if areas.excluded or areas.allowed:
        import shapely

        cells = shapely.STRtree(shapely.points(x.ravel(), y.ravel()))
        if areas.excluded:
            is_allowed.flat[cells.query(areas.excluded, "dwithin", table.setback)[1]] = False
        if areas.allowed:
            inside = cells.query(areas.allowed, "intersects")[1]
            is_allowed &= np.isin(np.arange(x.size), inside).reshape(x.shape)
    return is_allowed


def _output(
    results: Results, table: Siting, energy: np.ndarray, kind: str, height: float
) -> ModelOutput:
    row, column = best_positions(results["x"], results["y"], energy, table.count, table.spacing).T
    x, y = results["x"][column], results["y"][row]
    speed = results["map_mean_speed"][index_of(results, "height", height)]
    positions = pd.DataFrame(
        {
            "rank": np.arange(1, row.size + 1),
            "x": x,
            "y": y,
            "ground": results["terrain"][row, column],
            "mean_speed": speed[row, column],
            "gross_energy_kwh": energy[row, column].astype(float),
        }
    )
    if results.crs:
        positions["longitude"], positions["latitude"] = convert(results.crs, WGS84, x, y)
    summary = {
        "like": kind,
        "count": row.size,
        "spacing": table.spacing,
        "gross_energy_kwh": float(positions["gross_energy_kwh"].sum()),
    }
    output = ModelOutput(
        tables={"positions": positions}, summary={"siting": summary}, for_report={"energy": energy}
    )
    if row.size < table.count:
        output.warnings.append(
            f"Siting found room for only {row.size} of {table.count} positions. Reduce "
            "siting.spacing or the exclusion zones, or enlarge the domain."
        )
    return output


SITING = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("positions",),
    pictures=("positions.png",),
)
