"""The report's section on wind yield: the total, a row for each turbine, and the maps."""

from typing import Any

import pandas as pd

from kazashio.energy.model import Findings
from kazashio.report.flow_sections import key_to_points
from kazashio.report.lettering import letter
from kazashio.report.page import Picture, Section, Table, number
from kazashio.results.store import Results

_MOST_ENERGY_MAPS = 9


def present(findings: Findings, results: Results) -> Section:
    section = Section("Wind yield", _answer(findings.summary))
    if "yield" in findings.tables:
        section.parts.append(_yield_table(findings.tables["yield"]))
    if "map_annual_energy" in results:
        section.parts.append(_energy_maps(results))
    if "map_mean_speed" in results:
        section.parts.append(_speed_maps(results))
    return section


def _answer(summary: dict[str, Any]) -> str:
    climate, total = summary["climate"], summary.get("yield")
    wind = f"The mean wind at “{climate['at']}” is {climate['mean_speed']:.2f}\N{NBSP}m/s."
    if not total or total["capacity_factor"] is None:
        return wind
    who = "The turbine yields" if total["turbines"] == 1 else f"{total['turbines']} turbines yield"
    return (
        f"{who} {total['annual_energy_kwh']:,.0f} kWh a year, at a capacity factor of "
        f"{total['capacity_factor']:.1%}. {wind}"
    )


def _yield_table(table: pd.DataFrame) -> Table:
    columns = {
        "height": ("Hub, m", "g"),
        "rated_power_kw": ("Rated, kW", "g"),
        "mean_speed": ("Mean speed, m/s", ".2f"),
        "annual_energy_kwh": ("Energy, kWh a year", ",.0f"),
        "capacity_factor": ("Capacity factor", ".1%"),
    }
    rows = [
        [turbine["name"], *(number(turbine[key], form) for key, (_, form) in columns.items())]
        for turbine in table.to_dict("records")
    ]
    caption = "Gross energy in a year of 8,760 h: no wakes, losses or correction for air density."
    if not table["converged"].all():
        caption += " It rests in part on directions that did not converge."
    return Table(caption, ["Turbine", *(heading for heading, _ in columns.values())], rows)


def _speed_maps(results: Results) -> Picture:
    from matplotlib.colors import Normalize

    from kazashio.report.maps import Colours, Panel, draw_maps, value_range

    speed = results["map_mean_speed"]
    panels = [
        Panel(f"{height:g} m above the ground", values)
        for height, values in zip(results["height"], speed, strict=True)
    ]
    colours = Colours("viridis", Normalize(*value_range(speed)), "m/s")
    caption = "The mean speed in this climate, where every direction was solved."
    png = draw_maps(results, "Mean wind speed", panels, colours)
    return Picture("mean_speed.png", png, caption + key_to_points(results))


def _energy_maps(results: Results) -> Picture:
    from matplotlib.colors import Normalize

    from kazashio.report.maps import Colours, Panel, draw_maps, value_range

    energy = results["map_annual_energy"][:_MOST_ENERGY_MAPS]
    unit, energy = ("MWh", energy / 1000) if value_range(energy)[1] > 5000 else ("kWh", energy)
    names = results["point"].tolist()
    labels = letter(names).labels
    panels = []
    for name, values in zip(results["turbine_type"], energy, strict=False):
        point = names.index(name)
        hub = results["point_height"][point]
        panels.append(Panel(f"a turbine like {labels[point]}, hub at {hub:g} m", values))
    colours = Colours("viridis", Normalize(*value_range(energy)), f"{unit} a year")
    caption = "What one turbine would yield at each place."
    if len(panels) < results["turbine_type"].size:
        caption += f" These are the first {len(panels)} types of turbine; results.h5 holds all."
    png = draw_maps(results, "Annual energy", panels, colours)
    return Picture("annual_energy.png", png, caption + key_to_points(results))
