"""The report's section on an LES at its points: gusts, time series and spectra."""

from typing import Any

import numpy as np
import pandas as pd

from kazashio.energy.model import ModelOutput
from kazashio.output.report.page import ReportTable, Section, number
from kazashio.output.report.wording import fluid_terms
from kazashio.results.store import Results

_MAX_PANELS = 8


def present(output: ModelOutput, results: Results) -> Section:
    section = Section("Gusts and turbulence")
    if not output.tables:
        return section
    from kazashio.energy.gusts import figures

    gusts = output.tables["gusts"]
    shown = _gustiest(results, gusts)
    which = (
        "Each point is shown for the inflow with its highest gust factor."
        if results["converged"].size > 1
        else ""
    )
    if len(shown) < gusts.dropna(subset="gust_speed")["name"].nunique():
        which += (
            f" These are the {len(shown)} points with the highest gust factors; the CSV files "
            "hold all points."
        )
    section.headline = _answer(output.summary["gusts"]["strongest"], results)
    section.parts.append(_table(gusts))
    section.parts += figures.series(results, shown, which)
    section.parts += figures.spectra(results, shown, which)
    return section


def _answer(strongest: dict[str, Any], results: Results) -> str:
    word = fluid_terms(results)
    return (
        f"The strongest gust of {strongest['gust_seconds']:.2g}\N{NBSP}s is "
        f"{strongest['gust_speed']:.3g}\N{NBSP}m/s, {number(strongest['gust_factor'], '.2f')} "
        f"times the mean, at “{strongest['name']}” in {word.flow} {word.preposition} "
        f"{strongest['direction']:g}°."
    )


def _gustiest(results: Results, gusts: pd.DataFrame) -> list[tuple[int, int, int]]:
    """The direction, inflow speed and point of each panel, in the order of the points."""
    by_point = (results["point"].size, -1)
    has_series = gusts["gust_speed"].notna().to_numpy().reshape(by_point).any(axis=1)
    factor = gusts["gust_factor"].mask(gusts["gust_speed"] == 0, 0).fillna(-1)
    factors = factor.to_numpy().reshape(by_point)
    points = np.sort(np.argsort(-factors.max(axis=1), kind="stable")[:_MAX_PANELS])
    return [
        (*divmod(int(factors[point].argmax()), results["inflow_speed"].size), int(point))
        for point in points[has_series[points]]
    ]


def _table(gusts: pd.DataFrame) -> ReportTable:
    def span(values: pd.DataFrame, form: str) -> str:
        low, high = (number(end, form) for end in (values.min().min(), values.max().max()))
        return low if low == high else f"{low} to {high}"

    columns = {
        "Shear exponent": (["shear"], "z.2f"),
        "Veer, °": (["veer"], "z.1f"),
        "Inflow angle, °": (["least_inflow_angle", "greatest_inflow_angle"], "z.1f"),
        "Turbulence intensity": (["turbulence_intensity"], ".0%"),
        "Gust factor": (["gust_factor"], ".2f"),
        "Resolved fraction of k": (["resolved_share"], ".0%"),
    }
    rows = [
        [str(name), *(span(group[keys], form) for keys, form in columns.values())]
        for name, group in gusts.groupby("name", sort=False)
    ]
    caption = (
        "Shear, veer and inflow angle are those of the mean flow from tip to tip, or over half a "
        "point's height. The gust factor counts resolved eddies only."
    )
    if len(gusts) > len(rows):
        caption += " The ranges cover all inflows; gusts.csv lists each inflow."
    return ReportTable(caption, ["Point", *columns], rows)
