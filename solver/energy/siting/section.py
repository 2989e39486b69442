"""The report's section on the best positions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from kazashio.energy.model import Findings
from kazashio.energy.wind.figures import in_handy_unit
from kazashio.output.report.charts import table_of
from kazashio.output.report.page import Picture, Section
from kazashio.results.store import Results

FILES = ("positions.png",)

_COLUMNS = {
    "rank": ("Rank", "d"),
    "x": ("x, m", ".0f"),
    "y": ("y, m", ".0f"),
    "longitude": ("Longitude", ".5f"),
    "latitude": ("Latitude", ".5f"),
    "ground": ("Ground, m", ".0f"),
    "mean_speed": ("Mean speed, m/s", ".2f"),
    "gross_energy_kwh": ("Gross, kWh a year", ",.0f"),
}


def present(findings: Findings, results: Results) -> Section:
    table, found = findings.tables["positions"], findings.summary["siting"]
    if table.empty:
        return Section("Best positions", "No place on the map is open to a turbine.")
    which = (
        "position" if len(table) == 1 else f"{len(table)} positions, {found['spacing']:g} m apart,"
    )
    answer = (
        f"The best {which} would yield {found['gross_energy_kwh']:,.0f} kWh a year with turbines "
        f"like “{found['like']}”, before wakes and losses."
    )
    caption = "Each as if it stood alone. Put them into the case as rotors to learn their wakes."
    parts = _map(table, findings.details["energy"], results), table_of(table, _COLUMNS, caption)
    return Section("Best positions", answer, list(parts))


def _map(table: pd.DataFrame, energy: np.ndarray, results: Results) -> Picture:
    from kazashio.output.maps.maps import Panel, draw_quantity

    # The map marks the points of its results, so the positions take their place.
    points = {"point": table["rank"].astype(str), "point_x": table["x"], "point_y": table["y"]}
    variables = {
        name: variable._replace(values=points[name].to_numpy()) if name in points else variable
        for name, variable in results.variables.items()
        if not name.startswith("rotor")
    }
    marked = replace(results, variables=variables, case=results.case | {"points": []})
    unit, energy = in_handy_unit(energy)
    png = draw_quantity(marked, "Best positions", [Panel("", energy)], f"{unit} a year")
    return Picture("positions.png", png, "The positions by rank. Grey is excluded or not solved.")
