"""The report's section on lighting: the poles, their months and spells, and the central design."""

import math
from typing import Any

import numpy as np
import pandas as pd

from kazashio.energy.lighting.tables import RULES
from kazashio.energy.model import Findings
from kazashio.output.report.charts import COLOURS, MONTHS, SKY_BLUE, panels, picture, table_of
from kazashio.output.report.page import Picture, ReportTable, Section
from kazashio.results.store import Results

FILES = ("lighting.png", "lighting_central.png")

_POLE_COLUMNS = {
    "place": ("", "d"),
    "name": ("Pole", "s"),
    "mean_speed": ("Mean speed, m/s", ".2f"),
    "availability": ("Nights lit", ".1%"),
    "whole_nights": ("Lit throughout", ".1%"),
    "lit_share": ("Hours lit", ".1%"),
    "smallest_battery_wh": ("Smallest battery, Wh", ",.0f"),
}
_MEASURES = {
    "availability": ("nights", ".:", "{} of the nights at all"),
    "whole_nights": ("whole nights", "o-", "{} of the nights throughout"),
    "lit_share": ("hours", "--", "{} of the hours"),
}


def present(findings: Findings, results: Results) -> Section:
    tables, summary = findings.tables, findings.summary["lighting"]
    poles = tables["lighting"][tables["lighting"]["rule"] == summary["rule"]]
    caption = f"{summary['nights']:,} nights by the {summary['rule']} rule."
    if summary["wanted_availability"]:
        caption += f" The smallest battery lights {_wanted(summary)}."
    section = Section("Lighting", _answer(summary))
    section.parts += [
        _availability(tables["lighting"], tables["lighting_by_month"]),
        table_of(poles.assign(place=np.arange(len(poles)) + 1), _POLE_COLUMNS, caption),
        _spells(tables["spells"], poles, **findings.details),
    ]
    if "central" in summary:
        section.parts.append(_sweep(tables["lighting_central"], summary))
    return section


def _answer(summary: dict[str, Any]) -> str:
    mean, count = summary[summary["rule"]], summary["poles"]
    who = "The lamp lights" if count == 1 else f"The {count} lamps light"
    answer = (
        f"{who} on {mean['availability']:.1%} of the nights, for {mean['lit_share']:.1%} of the "
        f"hours wanted, by the {summary['rule']} rule."
    )
    central = summary.get("central", {})
    if not math.isnan(battery := central.get("smallest_battery_wh", math.nan)):
        answer += (
            f" One central turbine lights {_wanted(summary)} with a battery of "
            f"{battery / 1000:.3g} kWh."
        )
        if not math.isnan(together := summary["smallest_batteries_wh"]):
            answer += f" For that the poles need {together / 1000:.3g} kWh between them."
    return answer


def _wanted(summary: dict[str, Any]) -> str:
    return _MEASURES[summary["sizing_by"]][2].format(f"{100 * summary['wanted_availability']:g}%")


def _availability(poles: pd.DataFrame, months: pd.DataFrame) -> Picture:
    figure, (wind, by_pole, by_month) = panels(3)
    speed = poles.drop_duplicates("name")["mean_speed"]
    wind.bar(np.arange(len(speed)) + 1, speed, color=SKY_BLUE)
    wind.set(xlabel="pole, as in the table", ylabel="mean speed, m/s")
    for rule, colour in zip(RULES, COLOURS, strict=False):
        own = poles[poles["rule"] == rule]
        mean = months[months["rule"] == rule].groupby("month").mean(numeric_only=True)
        mean = mean.reindex(range(1, 13))
        for column, (what, style, _) in _MEASURES.items():
            look: dict[str, Any] = {"color": colour, "linewidth": 1, "markersize": 4}
            label = f"{rule}, {what}"
            by_pole.plot(np.arange(len(own)) + 1, 100 * own[column], style, label=label, **look)
            by_month.plot(100 * mean[column], style, **look)
    for ax in (wind, by_pole):
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    lowest = max(min(by_pole.get_ylim()[0], by_month.get_ylim()[0], 95), -1)
    limits = lowest, 100 + 0.04 * (100 - lowest)
    by_pole.set(xlabel="pole, as in the table", ylabel="lit, %", ylim=limits)
    by_month.set(ylabel="lit, %, over all poles", ylim=limits)
    by_month.set_xticks(range(1, 13), MONTHS)
    figure.legend(loc="upper center", ncols=6, frameon=False, fontsize=8, columnspacing=1)
    caption = "A night counts however briefly the lamp burns, so read the hours beside it."
    return picture("lighting.png", figure, caption)


def _spells(
    spells: pd.DataFrame, poles: pd.DataFrame, spell_speed: float, mast: str
) -> ReportTable:
    by_wind = poles.sort_values("mean_speed", kind="stable")["name"]
    rows = []
    for name in dict.fromkeys([mast, by_wind.iloc[-1], by_wind.iloc[0]]):
        for wind, own in spells[spells["name"] == name].groupby("wind"):
            cells = (f"{h:,.0f} h ({n:,})" for h, n in zip(own["hours"], own["count"], strict=True))
            rows.append([f"{name}, {wind}", *cells])
    caption = (
        f"Hours (and counts) of the spells below and from {spell_speed:g} m/s, at the mast and at "
        "the windiest and calmest poles."
    )
    return ReportTable(caption, ["Spells", *spells["length"].unique()], rows)


def _sweep(sweep: pd.DataFrame, summary: dict[str, Any]) -> Picture:
    figure, (ax,) = panels(1)
    for rule, colour in zip(RULES, COLOURS, strict=False):
        own = sweep[sweep["rule"] == rule]
        for column, (what, style, _) in _MEASURES.items():
            battery, label = own["battery_wh"] / 1000, f"{rule}, {what}"
            ax.plot(battery, 100 * own[column], style, color=colour, markersize=4, label=label)
    if wanted := summary["wanted_availability"]:
        ax.axhline(100 * wanted, color="0.5", linewidth=0.8, label="wanted")
    ax.set(xlabel="shared battery, kWh", ylabel="lit, %", ylim=(0, 103))
    ax.legend(frameon=False, loc="lower right", ncols=2, fontsize=8)
    central = summary["central"]
    caption = (
        f"The central design: one turbine {central['height']:g} m above “{central['at']}”, in a "
        f"mean wind of {central['mean_speed']:.2f} m/s, for a load of {central['load_w']:g} W."
    )
    return picture("lighting_central.png", figure, caption)
