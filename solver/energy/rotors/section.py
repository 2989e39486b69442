"""The report's section on rotors: the array's power and efficiency, its rows, and the wakes."""

from typing import Any

import numpy as np
import pandas as pd

from kazashio.energy.common.ratios import quotient
from kazashio.energy.model import ModelOutput
from kazashio.output.report.charts import Columns
from kazashio.output.report.page import ReportTable, Section, number
from kazashio.output.report.wording import fluid_terms
from kazashio.results.store import Results

_MAX_ROWS = 24  # of a table whose data is also in a picture and a CSV file


def present(output: ModelOutput, results: Results) -> Section:
    section = Section("Rotors")
    if not output.tables:
        return section
    from kazashio.energy.rotors import figures

    totals = output.summary["rotors"]
    inflows, is_array = pd.DataFrame(totals["inflows"]), totals["count"] > 1
    # Rounded, so that the first of several equal inflows is shown.
    worst = int(inflows["efficiency"].round(3).fillna(np.inf).to_numpy().argmin())
    shown = totals["inflows"][worst]
    rotors, rows = (_of_inflow(output.tables[name], shown) for name in ("rotors", "rows"))
    inflow = _inflow_label(results, shown)
    inflow_caption = f"{fluid_terms(results).flow.capitalize()} {inflow}"
    inflow_caption += ", the least efficient inflow." if is_array and len(inflows) > 1 else "."
    place = divmod(worst, results["inflow_speed"].size)

    section.headline = _answer(totals, shown, rotors, inflow)
    if is_array:
        section.text = (
            "The efficiency is the power divided by the power that the same rotors would give in "
            "isolation. That is estimated from the inflow speed that each rotor loses to wakes."
        )
        section.parts.append(figures.plan(results, place[0], rotors, inflow_caption))
    if len(rows) > 1:
        section.parts.append(figures.by_row(rotors, rows, inflow_caption))
        if len(rows) <= _MAX_ROWS:
            section.parts.append(_rows_table(rows, inflow_caption))
    if is_array and results["direction"].size > 2:
        section.parts.append(figures.by_direction(results, inflows))
    if len(inflows) > 1:
        section.parts.append(_inflows_table(results, inflows))
    if np.isfinite(results["wake_deficit"][place]).any():
        section.parts.append(
            figures.wakes(results, place, rotors["row"].to_numpy(), inflow_caption)
        )
    section.parts.append(_rotors_table(rotors, inflow_caption))
    return section


def _prefixed(values: Any, unit: str) -> tuple[float, str]:
    """The divisor and the unit, such as kW, that suit the largest of the values."""
    largest = np.nanmax(np.abs(values), initial=0)
    for factor, prefix in ((1e6, "M"), (1e3, "k")):
        if largest >= 2 * factor:
            return factor, prefix + unit
    return 1.0, unit


def _of_inflow(table: pd.DataFrame, inflow: dict[str, Any]) -> pd.DataFrame:
    of_direction = table[table["direction"] == inflow["direction"]]
    return of_direction[of_direction["inflow_speed"] == inflow["inflow_speed"]]


def _inflow_label(results: Results, inflow: dict[str, Any]) -> str:
    speed = f"{inflow['inflow_speed']:.4g}\N{NBSP}m/s"
    return f"{fluid_terms(results).preposition} {inflow['direction']:g}° at {speed}"


def _answer(
    totals: dict[str, Any], shown: dict[str, Any], rotors: pd.DataFrame, inflow: str
) -> str:
    factor, unit = _prefixed(shown["power_w"], "W")
    power = f"{shown['power_w'] / factor:,.4g}\N{NBSP}{unit} from a flow {inflow}"
    if totals["count"] == 1:
        coefficient = number(rotors["power_coefficient"].iloc[0], ".3f")
        return f"The rotor takes {power}, at a power coefficient of {coefficient}."
    answer = f"{totals['count']} rotors take {power}"
    if np.isnan(shown["efficiency"]):
        return f"{answer}."
    answer += f", {shown['efficiency']:.1%} of their power in isolation."
    if len(totals["inflows"]) > 1:
        answer += f" Over all the inflows it is {totals['efficiency']:.1%}."
    return answer


def _table(caption: str, first: str, table: pd.DataFrame, columns: Columns) -> ReportTable:
    """`columns` give a heading and a format, or an SI unit in place of the format."""
    header, cells = [first], [table.iloc[:, 0].astype(str).tolist()]
    for key, (heading, form) in columns.items():
        values = table[key].to_numpy(float) if key in table else np.array(np.nan)
        if np.isnan(values).all():
            continue
        if form[0].isupper():
            factor, unit = _prefixed(values, form)
            values, heading = values / factor, f"{heading}, {unit}"
            form = ",.1f" if np.nanmax(abs(values)) >= 100 else ".3f"
        header.append(heading)
        cells.append([number(value, form) for value in values])
    if "converged" in table and not table["converged"].all():
        caption += " It did not converge."
    return ReportTable(caption, header, list(zip(*cells, strict=True)))


def _rows_table(rows: pd.DataFrame, inflow_caption: str) -> ReportTable:
    columns = {
        "rotors": ("Rotors", ".0f"),
        "distance": ("Downstream, m", ",.5g"),
        "speed_share": ("Speed fraction", ".1%"),
        "power_coefficient": ("Power coefficient", ".3f"),
        "power_w": ("Power", "W"),
        "efficiency": ("Efficiency", ".1%"),
    }
    table = rows[["row", *columns, "converged"]].round({"distance": 2})
    return _table(f"{inflow_caption} rows.csv holds every inflow.", "Row", table, columns)


def _rotors_table(rotors: pd.DataFrame, inflow_caption: str) -> ReportTable:
    columns = {
        "row": ("Row", ".0f"),
        "thrust_n": ("Thrust", "N"),
        "structure_drag_n": ("Drag of nacelle and support", "N"),
        "torque_nm": ("Torque", "N·m"),
        "power_w": ("Power", "W"),
        "disk_speed": ("Disk speed, m/s", ".3f"),
        "thrust_coefficient": ("Thrust coefficient", ".3f"),
        "power_coefficient": ("Power coefficient", ".3f"),
        "inlet_power_coefficient": ("Power coefficient on the duct area", ".3f"),
        "efficiency": ("Efficiency", ".1%"),
    }
    if len(rotors) == 1:
        del columns["row"], columns["efficiency"]
    caption = (
        f"{inflow_caption} The coefficients refer to the undisturbed flow; rotors.csv holds every "
        "inflow."
    )
    return _table(caption, "Rotor", rotors, columns)


def _inflows_table(results: Results, inflows: pd.DataFrame) -> ReportTable:
    columns = {
        "thrust_n": ("Thrust", "N"),
        "power_w": ("Power", "W"),
        "efficiency": ("Efficiency", ".1%"),
    }
    caption = "All the rotors together."
    if len(inflows) <= _MAX_ROWS:
        inflows = inflows.sort_values(["direction", "inflow_speed"])
        labels = [_inflow_label(results, each) for each in inflows.to_dict("records")]
    else:
        inflows = inflows.groupby("inflow_speed", as_index=False).mean()
        inflows["efficiency"] = quotient(inflows["power_w"], inflows["alone_power_w"])
        labels = [f"{speed:.4g} m/s" for speed in inflows["inflow_speed"]]
        caption += (
            " The values are unweighted means over the directions; summary.json lists each "
            "direction."
        )
    table = inflows.assign(label=labels)[["label", *columns]]
    return _table(caption, fluid_terms(results).flow.capitalize(), table, columns)
