"""The report's section on wind yield: the total, a row for each turbine, the climate and maps."""

from typing import Any

import pandas as pd

from kazashio.energy.model import ModelOutput
from kazashio.energy.wakes.wording import blockage_text, convergence_text
from kazashio.energy.wind import figures
from kazashio.output.report.charts import table_of
from kazashio.output.report.flow_sections import mean_speed_maps
from kazashio.output.report.page import ReportTable, Section
from kazashio.results.store import Results


def present(output: ModelOutput, results: Results) -> Section:
    tables, climate = output.tables, output.summary["climate"]
    total = output.summary.get("yield")
    section = Section("Wind yield" if total else "Wind climate", _answer(climate, total))
    if total:
        section.text = _wake_text(total)
        section.parts.append(_yield_table(tables["yield"]))
        breakdowns = tables.get("yield_by_month"), tables.get("yield_by_sector")
        if total["turbines"] and any(breakdown is not None for breakdown in breakdowns):
            section.parts.append(figures.energy_picture(*breakdowns))
    histogram = output.for_report["histogram"]
    section.parts.append(figures.climate_picture(tables["wind_climate"], histogram, climate))
    if "map_annual_energy" in results:
        section.parts.append(figures.energy_maps(results))
    if "map_mean_speed" in results:
        caption = "The mean speed in this climate, shown where the grids of all directions overlap."
        section.parts.append(mean_speed_maps(results, "Mean wind speed", caption))
    return section


def _answer(climate: dict[str, Any], total: dict[str, Any] | None) -> str:
    wind = f"The mean wind at “{climate['at']}” is {climate['mean_speed']:.2f}\N{NBSP}m/s."
    if not total or not total["turbines"]:
        return wind
    subject = (
        "The turbine yields" if total["turbines"] == 1 else f"{total['turbines']} turbines yield"
    )
    answer = (
        f"{subject} {total['annual_energy_kwh']:,.0f} kWh a year (net AEP), at a capacity factor "
        f"of {total['capacity_factor']:.1%}"
    )
    losses = [f"a wake loss of {total['wake_loss']:.1%}"] if "wakes" in total else []
    if total["stated_loss"] > 0:
        losses.append(f"other losses of {total['stated_loss']:.1%}")
    answer += f", after {' and '.join(losses)}." if losses else "."
    if "p90_kwh" in total:
        answer += f" P90 is {total['p90_kwh']:,.0f} kWh."
    return f"{answer} {wind}"


def _wake_text(total: dict[str, Any]) -> str:
    if (wakes := total.get("wakes")) is None:
        return (
            "Wake losses are not included, because the case has no [wakes] table."
            if total["turbines"] > 1
            else ""
        )
    return convergence_text(wakes) + blockage_text(total)


def _yield_table(table: pd.DataFrame) -> ReportTable:
    columns = {
        "name": ("Turbine", "s"),
        "height": ("Hub, m", "g"),
        "rated_power_kw": ("Rated, kW", "g"),
        "mean_speed": ("Mean speed, m/s", ".2f"),
        "air_density": ("Air density, kg/m³", ".3f"),
        "gross_energy_kwh": ("Gross AEP, kWh", ",.0f"),
        "wake_loss": ("Wake loss", "z.1%"),
        "blockage_loss": ("Of which blockage", "z.1%"),
        "annual_energy_kwh": ("Net AEP, kWh", ",.0f"),
        "p90_kwh": ("P90, kWh", ",.0f"),
        "capacity_factor": ("Capacity factor", ".1%"),
    }
    caption = "Annual energy production (AEP), for a year of 8,760 h."
    if not table["wake_loss"].abs().max() > 0:
        del columns["wake_loss"], columns["blockage_loss"]
        if not table["stated_loss"].any():
            del columns["gross_energy_kwh"]
            columns["annual_energy_kwh"] = ("AEP, kWh", ",.0f")
            caption += " No losses are deducted."
    if "air_density" not in table:
        caption += " It is not corrected for air density."
    if not table["converged"].all():
        caption += " It depends partly on directions that did not converge."
    return table_of(table, columns, caption)
