"""The report's section on the best positions."""

from kazashio.energy.model import ModelOutput
from kazashio.energy.siting import figures
from kazashio.output.report.charts import table_of
from kazashio.output.report.page import Section
from kazashio.results.store import Results

_COLUMNS = {
    "rank": ("Rank", "d"),
    "x": ("x, m", ".0f"),
    "y": ("y, m", ".0f"),
    "longitude": ("Longitude", ".5f"),
    "latitude": ("Latitude", ".5f"),
    "ground": ("Ground, m", ".0f"),
    "mean_speed": ("Mean speed, m/s", ".2f"),
    "gross_energy_kwh": ("Gross AEP, kWh", ",.0f"),
}


def present(output: ModelOutput, results: Results) -> Section:
    table, found = output.tables["positions"], output.summary["siting"]
    if table.empty:
        return Section("Best positions", "No position on the map is available for a turbine.")
    which = (
        "position" if len(table) == 1 else f"{len(table)} positions, {found['spacing']:g} m apart,"
    )
    answer = (
        f"The best {which} would yield {found['gross_energy_kwh']:,.0f} kWh a year with turbines "
        f"like “{found['like']}”, before all losses (gross AEP)."
    )
    caption = (
        "Each turbine is treated in isolation. To find the wake losses, add the positions to the "
        "case as turbines with a rotor model."
    )
    parts = (
        figures.positions_map(table, output.for_report["energy"], results),
        table_of(table, _COLUMNS, caption),
    )
    return Section("Best positions", answer, list(parts))
