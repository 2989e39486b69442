"""The report's section on the best positions."""

from typing import Any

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
    "wake_loss": ("Wake loss", "z.1%"),
    "net_energy_kwh": ("AEP after wakes, kWh", ",.0f"),
}


def present(output: ModelOutput, results: Results) -> Section:
    table, found = output.tables["positions"], output.summary["siting"]
    if table.empty:
        return Section("Best positions", "No position on the map is available for a turbine.")
    which = (
        "position" if len(table) == 1 else f"{len(table)} positions, {found['spacing']:g} m apart,"
    )
    energy = found.get("net_energy_kwh", found["gross_energy_kwh"])
    answer = (
        f"The best {which} would yield {energy:,.0f} kWh a year with turbines "
        f"like “{found['like']}”"
    )
    if "net_energy_kwh" in found:
        answer += _against_start(found)
        caption = "The wake model's own figures. They include no other losses."
    else:
        answer += ", before all losses (gross AEP)."
        caption = "Each turbine is treated in isolation. To search for the net yield, add [wakes]."
    parts = (
        figures.positions_map(table, output.for_report["energy"], results),
        table_of(table, _COLUMNS, caption),
    )
    return Section("Best positions", answer, list(parts))


def _against_start(found: dict[str, Any]) -> str:
    loss = 1 - found["net_energy_kwh"] / found["gross_energy_kwh"]
    text = (
        f", after a wake loss of {loss:z.1%}. The search started from the positions with the best "
        f"gross AEP, which yield {found['start_net_energy_kwh']:,.0f} kWh after their wakes."
    )
    if "kept_net_energy_kwh" in found:
        text += (
            f" The existing turbines then yield {found['kept_net_energy_kwh']:,.0f} kWh, against "
            f"{found['start_kept_net_energy_kwh']:,.0f} kWh at the start."
        )
    return text
