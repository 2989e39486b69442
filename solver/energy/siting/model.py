"""The siting model: the positions with the greatest yield, net of wakes under [wakes]."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.faults import nearest
from kazashio.case.layouts import site_frame
from kazashio.case.schema import Case
from kazashio.energy.common.ratios import index_of, rows_of
from kazashio.energy.common.turbines import read_curves
from kazashio.energy.model import EnergyModel, FlowAccess, ModelOutput, PreparedModel
from kazashio.energy.siting.areas import SitingAreas, read_areas
from kazashio.energy.siting.keys import Siting
from kazashio.energy.siting.positions import best_positions
from kazashio.energy.siting.section import present
from kazashio.energy.tidal.turbines import tidal_powers
from kazashio.energy.wakes.power import PowerFunction, density_of
from kazashio.energy.wind.sources import require_wind_climate
from kazashio.energy.wind.turbines import read_fleet
from kazashio.errors import InputError
from kazashio.inputs.terrain.frame import WGS84, convert
from kazashio.results.store import Results


def prepare(case: Case) -> PreparedModel:
    table = case.siting
    if table is None:
        return PreparedModel()
    _require_climate(case)
    if not case.solves_flow:
        raise InputError(case.file, "siting", "there is no map to search", "Add a [site] table.")
    like, areas = _turbine_like(case, table), read_areas(case, table)
    turbine = case.turbines[like]
    if case.wakes and table.spacing < (turbine.diameter or 0):
        cause = f"rotors of {turbine.diameter:g} m would overlap at {table.spacing:g} m"
        raise InputError(case.file, "siting.spacing", cause, "Give the spacing in metres.")
    line = (
        f'Siting: {table.count} turbines like "{turbine.name}", {table.spacing:g} m apart; '
        f"excluded areas: {len(areas.excluded)}"
    )
    search = _SitingRun(case, areas, like)
    if case.wakes:
        return PreparedModel(areas.files, [line], areas.warnings, run_on_flow=search.with_wakes)
    return PreparedModel(areas.files, [line], areas.warnings, search.without_wakes)


def _require_climate(case: Case) -> None:
    if not case.is_water:
        require_wind_climate(case, "siting")
    elif not case.wakes:
        cause = "without [wakes], this is for wind"
        raise InputError(case.file, "siting", cause, "Add a [wakes] table to place tidal rotors.")
    elif not (
        case.climate or (case.tide and (case.tide.constituents or case.tide.constituents_file))
    ):
        remedy = "Add a [climate] table, or tide.constituents."
        raise InputError(case.file, "siting", "this needs the currents of a year", remedy)


def _turbine_like(case: Case, table: Siting) -> int:
    """In air, the first of its kind, under whose name the map of that kind is stored."""
    names = [turbine.name for turbine in case.turbines]
    kinds = [[name] for name in names] if case.is_water else list(read_fleet(case).types().values())
    for kind in kinds:
        if table.like is None or table.like in kind:
            return names.index(kind[0])
    named = f' named "{table.like}"' if table.like else ""
    remedy = nearest(table.like or "", [name for kind in kinds for name in kind])
    cause = f"there is no turbine{named} with a power curve"
    raise InputError(case.file, "siting.like", cause, remedy or "Add one, at any position.")


@dataclass(frozen=True, eq=False)
class _SitingRun:
    case: Case
    areas: SitingAreas
    like: int

    @property
    def kept(self) -> range:
        return range(len(self.case.turbines) if self.areas.table.clear_of_turbines else 0)

    def _avoided(self, results: Results) -> np.ndarray:
        rows = rows_of(results, [self.case.turbines[n].name for n in self.kept])
        places = np.column_stack([results[f"point_{axis}"][rows] for axis in "xy"])
        if not (neighbours := self.case.neighbour_turbines):
            return places
        frame = site_frame(self.case.site)
        return np.concatenate([places, [frame.place(each.at) for each in neighbours]])

    def _wind_map(self, results: Results) -> np.ndarray:
        row = index_of(results, "turbine_type", self.case.turbines[self.like].name)
        return results["map_annual_energy"][row]

    def _best_cells(self, results: Results, energy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The map where turbines may stand, and [position, row or column] if wakes are ignored."""
        x, y, table = results["x"], results["y"], self.areas.table
        is_open = self.areas.permit(np.dstack(np.meshgrid(x, y)), self._avoided(results)) & (
            energy > 0
        )
        energy = np.where(is_open, energy, np.nan)
        return energy, best_positions(x, y, energy, table.count, table.spacing)

    def without_wakes(self, results: Results) -> ModelOutput:
        energy, cells = self._best_cells(results, self._wind_map(results))
        level = index_of(results, "height", self.case.turbines[self.like].height)
        row, column = cells.T
        columns = {
            "x": results["x"][column],
            "y": results["y"][row],
            "ground": results["terrain"][row, column],
            "mean_speed": results["map_mean_speed"][level, row, column],
            "gross_energy_kwh": energy[row, column].astype(float),
        }
        return self._output(results, energy, columns, {})

    def with_wakes(self, access: FlowAccess, results: Results) -> ModelOutput:
        # These load Numba, which a search without wakes does not need.
        from kazashio.energy.siting.net_yield import NetYield
        from kazashio.energy.siting.search import best_layout
        from kazashio.energy.wakes.farm import WakeSolver, neighbour_rotors
        from kazashio.plan.rotors import designs_of

        case, like = self.case, self.like
        solver = WakeSolver(case, results, access, neighbour_rotors(case))
        designs = designs_of(case, case.turbines, density_of(case))
        gross_map = None if case.is_water else self._wind_map(results)
        model = NetYield(case, results, solver, designs, self._powers(), like, self.kept, gross_map)
        energy, cells = self._best_cells(results, model.gross_on_map())
        if not len(cells):
            columns = dict.fromkeys(("x", "y", "gross_energy_kwh"), np.empty(0))
            return self._output(results, energy, columns, {})
        access.note(f"Siting: searching for the best {len(cells)} positions")
        places, avoided = model.map_places, self._avoided(results)
        layouts = best_layout(model, self.areas, places[*cells.T], places[energy > 0], avoided)
        return self._output(results, energy, *model.figures(*layouts))

    def _powers(self) -> list[PowerFunction]:
        case = self.case
        if case.is_water:
            return tidal_powers(case, read_curves(case.turbines, PreparedModel()))
        return [
            machine.power_kw if machine else np.zeros_like for machine in read_fleet(case).machines
        ]

    def _output(
        self,
        results: Results,
        energy: np.ndarray,
        columns: dict[str, Any],
        totals: dict[str, float],
    ) -> ModelOutput:
        table, count = self.areas.table, len(columns["x"])
        positions = pd.DataFrame({"rank": np.arange(1, count + 1), **columns})
        if results.crs:
            x, y = positions["x"].to_numpy(float), positions["y"].to_numpy(float)
            positions["longitude"], positions["latitude"] = convert(results.crs, WGS84, x, y)
        summary = {
            "like": self.case.turbines[self.like].name,
            "count": count,
            "spacing": table.spacing,
            "gross_energy_kwh": float(positions["gross_energy_kwh"].sum()),
            **totals,
        }
        output = ModelOutput(
            tables={"positions": positions},
            summary={"siting": summary},
            for_report={"energy": energy},
        )
        if count < table.count:
            output.warnings.append(
                f"Siting found room for only {count} of {table.count} positions. Reduce "
                "siting.spacing or the exclusion zones, or enlarge the domain."
            )
        return output


SITING = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("positions",),
    pictures=("positions.png",),
)
