"""The wind yield of a case: [climate] and [[turbines]] to yield.csv and the maps."""

from dataclasses import dataclass, replace

import numpy as np

from kazashio.case.schema import Case
from kazashio.energy.common.points import require_known_hubs
from kazashio.energy.common.ratios import ratios_at, rows_of
from kazashio.energy.common.turbines import TURBINE_VARIABLES, turbine_variables
from kazashio.energy.model import Findings, Prepared
from kazashio.energy.wind import source_checks
from kazashio.energy.wind.climate import MastClimate, Wind, sector_width, wind_from
from kazashio.energy.wind.farm import Farm
from kazashio.energy.wind.flow_checks import flow_warnings
from kazashio.energy.wind.keys import Climate, Losses
from kazashio.energy.wind.maps import map_variables
from kazashio.energy.wind.site_air import SiteAir, air_warnings, site_air
from kazashio.energy.wind.sources import Source, read_source
from kazashio.energy.wind.statistics import bin_wind, fit_weibull_rose
from kazashio.energy.wind.tables import climate_figures, climate_table, yield_tables
from kazashio.energy.wind.turbines import Fleet, read_fleet
from kazashio.energy.wind.wake_checks import check_wakes
from kazashio.energy.wind.wakes import wakes_at
from kazashio.errors import InputError
from kazashio.inputs.climate.distributions import Histogram, SectorHistogram
from kazashio.inputs.climate.record import Record
from kazashio.results.store import Results
from kazashio.results.tables import has_flow, unconverged_directions

TABLES = ("yield", "yield_by_month", "yield_by_sector", "wind_climate")
VARIABLES = (*TURBINE_VARIABLES, "turbine_type", "map_mean_speed", "map_annual_energy")

_NEED_A_CLIMATE = ("masts", "air", "operation", "losses", "uncertainties", "siting", "lighting")
_USUAL_SECTORS = 12
_HIGHEST_LOSS = 0.3


def prepare(case: Case) -> Prepared:
    _refuse_stray_tables(case)
    if case.is_water:
        return Prepared()
    if case.climate is None:
        fleet = read_fleet(case)
        if any(fleet.machines):
            fleet.notes.warnings.append("The case has no [climate], so its turbines get no yield.")
        return fleet.notes

    source = read_source(case, case.climate, "climate")
    require_known_hubs(case, source.point)
    fleet = read_fleet(case, _bin_edges(case.climate, source.climate))
    wind, doubts = source_checks.year_of(source, case.climate.balance_months)
    sectors = None if np.isnan(wind.direction).all() else _sectors(case.climate, source.climate)
    study = _Study(case, case.climate, source, wind, fleet, sectors)
    return Prepared(
        files=[*fleet.notes.files, *source.files],
        lines=[*fleet.notes.lines, source_checks.describe(source, wind)],
        warnings=[
            *fleet.notes.warnings,
            *source_checks.reading_warnings(source),
            *doubts,
            *air_warnings(case, source),
            *_case_warnings(case),
        ],
        run=study.run,
    )


@dataclass(frozen=True, eq=False)
class _Study:
    case: Case
    table: Climate
    source: Source
    wind: Wind
    fleet: Fleet
    sectors: int | None
    """None for a climate with no directions."""

    def run(self, results: Results) -> Findings:
        mast, names = self.table.at, [point.name for point in self.case.all_points]
        warnings = flow_warnings(self.wind, ratios_at(results, mast, names), results, mast)
        air = site_air(self.case.air, self.source, results) if self.case.air else None
        measured = air.given_to(self.wind) if air else self.wind
        findings = Findings(
            summary={"climate": {"at": mast, **climate_figures(measured)}},
            warnings=warnings,
            details={"histogram": bin_wind(measured, sectors=1)},
        )
        wind = self._reduced(measured)
        if self.fleet.turbines:
            self._add_yield(findings, wind, air, results)
        findings.tables["wind_climate"] = climate_table(measured, self.sectors)
        if has_flow(results):
            findings.variables |= map_variables(results, mast, wind, self.fleet, air)
        return findings

    def _reduced(self, wind: Wind) -> Wind:
        if self.table.reduce_to is None:
            return wind
        reduce = bin_wind if self.table.reduce_to == "histogram" else fit_weibull_rose
        reduced = wind_from(reduce(wind, sectors=self.sectors or 1))
        if wind.density is None:
            return reduced
        return replace(reduced, density=np.full(reduced.speed.size, wind.share @ wind.density))

    def _add_yield(
        self, findings: Findings, wind: Wind, air: SiteAir | None, results: Results
    ) -> None:
        case, mast, names = self.case, self.table.at, self.fleet.names
        levels = np.array([turbine.height for turbine in case.turbines])
        if has_flow(results):
            levels += results["point_ground"][rows_of(results, names)]
        farm = Farm(
            self.fleet.machines,
            ratios_at(results, mast, names),
            air.thinning(levels) if air else np.ones(len(names)),
            wakes_at(results, mast, names),
        )
        wind = wind.spread_over(farm.ratios.direction)
        losses = case.losses or Losses()
        tables, totals = yield_tables(
            self.fleet, farm, wind, self.sectors, losses, case.uncertainties
        )
        tables["yield"]["converged"] = not unconverged_directions(results)
        if farm.wakes:
            doubt, warnings = check_wakes(farm, wind, results, _has_constant_thrust(case, results))
            totals["wakes"] = doubt._asdict()
            findings.warnings += warnings
        findings.tables |= tables
        findings.summary["yield"] = totals
        findings.variables |= turbine_variables(tables["yield"])


def _refuse_stray_tables(case: Case) -> None:
    for name in _NEED_A_CLIMATE:
        if getattr(case, name) and case.is_water:
            cause = f"this is for wind, and the fluid is {case.flow.fluid} water"
            raise InputError(case.file, name, cause, "Remove it. Currents take a [tide] table.")
        if getattr(case, name) and case.climate is None:
            raise InputError(case.file, name, "this needs a wind climate", "Add a [climate] table.")


def _case_warnings(case: Case) -> list[str]:
    warnings = [
        f'Turbine "{turbine.name}" has no power_curve, so it gets no energy.'
        for turbine in case.turbines
        if turbine.power_curve is None
    ]
    for table in ("losses", "uncertainties"):
        for key, share in getattr(case, table) or ():
            if share > _HIGHEST_LOSS:
                warnings.append(
                    f"{table}.{key} is read as {share:.0%}. If {share:g}% was meant, "
                    f"write {share / 100:g}."
                )
    return warnings


def _bin_edges(table: Climate, climate: MastClimate) -> np.ndarray | None:
    if table.power_rule == "linear":
        return None
    if isinstance(climate, Histogram | SectorHistogram) and table.reduce_to is None:
        return climate.edges
    return np.array([0.0, 1.0])  # bins go on upwards at their last width


def _sectors(table: Climate, climate: MastClimate) -> int:
    assert not isinstance(climate, Histogram)
    if table.sectors:
        return table.sectors
    directions = np.unique(climate.direction)
    # Twelve sectors would take one and two points of the compass by turns.
    by_compass = directions.size > 4 and not (directions % 22.5).any()
    if isinstance(climate, Record) and not by_compass:
        return _USUAL_SECTORS
    return min(round(360 / sector_width(directions)), 72)


def _has_constant_thrust(case: Case, results: Results) -> bool:
    rotors = set(results["rotor"])
    return all(
        isinstance(turbine.thrust_coefficient, float)
        for turbine in case.turbines
        if turbine.name in rotors
    )
