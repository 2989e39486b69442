"""The report's sections on waves, the water column and the slit wall."""

import calendar
import math

import pandas as pd

from kazashio.energy.model import Findings
from kazashio.output.report.charts import Columns, cell, table_of
from kazashio.output.report.page import ReportTable, Section, number
from kazashio.results.store import Results

_WAVE = {"height_m": ("Height, m", "g"), "period_s": ("Period, s", "g")}
_EQUALLY_COMMON = "Means and annual figures take the listed waves for equally common."


def waves(findings: Findings, results: Results) -> Section:
    from kazashio.energy.waves import figures as sea_figures

    sea = findings.summary["waves"]
    height = "height" if sea["regular"] else "Hm0"
    place = f"{sea['depth_m']:g}\N{NBSP}m of" if math.isfinite(sea["depth_m"]) else "deep"
    answer = (
        f"In {place} water the waves have a mean {height} of {sea['mean_hm0_m']:.3g}\N{NBSP}m, "
        f"and bring {_power(1000 * sea['mean_power_kw_per_m'])} to a metre of crest."
    )
    section = Section("Waves", answer, [sea_figures.waves(findings.tables["waves"])])
    section.text = _EQUALLY_COMMON if sea["listed"] and sea["states"] > 1 else ""
    return section


def owc(findings: Findings, results: Results) -> Section:
    from kazashio.energy.waves import figures as sea_figures

    total, totals = findings.summary["owc"], findings.tables["owc_totals"]
    verdict = "meets" if total["meets_demand"] else "falls short of"
    answer = (
        f"The water column gives {_power(1000 * total['air_power_kw'])} of air power and "
        f"{_power(total['electric_power_w'])} of electric power on average, which {verdict} the "
        f"demand of {_power(total['demand_w'])}."
    )
    if total["meets_demand"] and total.get("months_short"):
        short = ", ".join(calendar.month_name[month] for month in total["months_short"])
        answer += f" It falls short in {short}."
    section = Section("Oscillating water column", answer, [sea_figures.owc(totals, total, results)])
    section.text = (
        f"That is {total['annual_energy_kwh']:,.0f} kWh a year. The demand needs "
        f"{_power(1000 * total['needed_air_power_kw'])} of air power. The best nozzle ratio is "
        f"1/{1 / total['best_nozzle_ratio']:.0f}, which gives "
        f"{_power(1000 * total['best_nozzle_air_power_kw'])}; this one is "
        f"1/{1 / total['nozzle_ratio']:.0f}."
    )
    air = {"air_power_kw": ("Air power, kW", ".3g")}
    electric = {"electric_power_w": ("Electric power, W", ",.0f")}
    demand = {"meets_demand": ("Meets the demand", "s")}
    if "owc_months" in findings.tables:
        columns = {
            "month": ("Month", "s"),
            **air,
            **electric,
            "energy_kwh": ("Energy, kWh", ",.0f"),
        }
        section.parts.append(
            _table("Monthly means.", findings.tables["owc_months"], columns | demand)
        )
    else:
        place = {"direction": ("From, °", "g"), "tide_level_m": ("Tide, m", "g")}
        columns = _WAVE | place | air | {"efficiency": ("Efficiency", ".0%")} | electric | demand
        caption = "All chambers together. The demand allows for the availability of waves and tide."
        section.parts.append(_table(caption, totals, columns))
    return section


def slit_wall(findings: Findings, results: Results) -> Section:
    from kazashio.energy.waves import figures as sea_figures

    total, rows = findings.summary["slit_wall"], findings.tables["slit_wall"]
    months = findings.tables.get("slit_wall_months")
    most = max(total["loads"], key=lambda load: load["power_w"])
    who = "The slit's rotor gives" if total["slits"] == 1 else f"The {total['slits']:,} rotors give"
    load = "the best load" if most["load"] == "best" else f"a load of {most['load']}\N{NBSP}N·m"
    answer = (
        f"{who} {_power(1000 * most['total_power_kw'])} on average with {load}, and the wall's "
        f"reflection coefficient is {number(total['reflection'], '.2f')}."
    )
    section = Section("Slit breakwater", answer, [sea_figures.slit_wall(rows, months)])
    each = {"load": ("Load, N·m", "s"), "power_w": ("One rotor, W", ".3g")}
    means = each | {"total_power_kw": ("All, kW", ".3g"), "operating_share": ("Turning", ".0%")}
    yearly = means | {"annual_energy_kwh": ("kWh a year", ",.0f")}
    caption = "Mean power at the shafts, before any generator."
    section.parts.append(_table(caption, pd.DataFrame(total["loads"]), yearly))
    if months is not None:
        columns = {"month": ("Month", "s"), **means, "energy_kwh": ("Energy, kWh", ",.0f")}
        section.parts.append(_table("Monthly means.", months, columns))
    else:
        flow = {"reflection": ("Reflection", ".2f"), "slit_velocity": ("In the slit, m/s", ".2f")}
        columns = _WAVE | flow | each | {"efficiency": ("Efficiency", ".1%")}
        section.parts.append(_table("Each wave and load.", rows, columns))
    return section


def gauges(findings: Findings, results: Results) -> Section:
    from kazashio.energy.waves import figures as sea_figures

    split = findings.summary["wave_gauges"]
    answer = (
        f"The gauges show a reflection coefficient of {split['reflection']:.2f}, in incident waves "
        f"with an r.m.s. height of {split['incident_rms_height_m']:.3g}\N{NBSP}m."
    )
    return Section("Wave gauges", answer, [sea_figures.gauges(results)])


def oxygen(findings: Findings, results: Results) -> Section:
    from kazashio.energy.waves import figures as sea_figures

    fit = findings.summary["oxygen"]
    answer = (
        f"The oxygen record gives a transfer coefficient of {fit['transfer_m_per_s']:.3g}"
        f"\N{NBSP}m/s, {fit['transfer_over_still_water']:,.0f} times that of still water."
    )
    return Section("Aeration", answer, [sea_figures.oxygen(results)])


def _power(watts: float) -> str:
    value, unit = (watts / 1000, "kW") if watts >= 999.5 else (watts, "W")
    return f"{cell(value, '.3g')}\N{NBSP}{unit}"


def _table(caption: str, table: pd.DataFrame, columns: Columns) -> ReportTable:
    if "month" in table:
        table = table.assign(month=[calendar.month_name[month] for month in table["month"]])
    return table_of(table, columns, caption)
