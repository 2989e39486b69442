"""The report's section on how well each mast is predicted from the other sources."""

import numpy as np
import pandas as pd

from kazashio.energy.masts.model import Comparison
from kazashio.energy.model import Findings
from kazashio.output.report.charts import SKY_BLUE, panels, picture, table_of
from kazashio.output.report.lettering import letter
from kazashio.output.report.page import Picture, Section
from kazashio.results.store import Results

FILES = ("masts.png",)

_MOST_PANELS = 6
_COLUMNS = {
    "name": ("Mast", "s"),
    "predicted_from": ("Predicted from", "s"),
    "shared_hours": ("Hours in common", ",.0f"),
    "measured_speed": ("Measured, m/s", ".2f"),
    "predicted_speed": ("Predicted, m/s", ".2f"),
    "speed_error": ("Error in speed", "+.1%"),
    "energy_error": ("Error in energy", "+.1%"),
    "histogram_error": ("Time in other bins", ".1%"),
}


def present(findings: Findings, results: Results) -> Section:
    table = findings.tables["masts"]
    if errors := findings.summary.get("masts"):
        answer = (
            f"The masts predict each other's mean speed with an error of "
            f"{errors['rms_speed_error']:.1%} (root mean square)."
        )
    else:
        misses = " and ".join(table["speed_error"].map("{:+.1%}".format).head(2))
        answer = f"The wind grid misses the mean speed of “{table['name'][0]}” by {misses}."
    caption = "Records are compared while both were measured. The energy is the first turbine's."
    parts = table_of(table, _COLUMNS, caption), _histograms(table, findings.details["comparisons"])
    return Section("Masts compared", answer, list(parts))


def _histograms(table: pd.DataFrame, comparisons: list[Comparison]) -> Picture:
    shown = comparisons[:_MOST_PANELS]
    figure, axes = panels(len(shown), columns=2 if len(shown) == 4 else 3)
    pairs = table.head(len(shown))
    names = list(dict.fromkeys([*pairs["name"], *pairs["predicted_from"]]))
    lettering = letter(names)
    label = dict(zip(names, lettering.labels, strict=True))
    for ax, each, (_, pair) in zip(axes, shown, pairs.iterrows(), strict=True):
        bins = 1 + np.searchsorted(np.cumsum(each.measured + each.predicted), 1.999)
        ax.stairs(100 * each.measured[:bins], fill=True, color=SKY_BLUE)
        ax.stairs(100 * each.predicted[:bins], color="k", linewidth=1.2)
        title = f"{label[pair['name']]} from {label[pair['predicted_from']]}"
        ax.set_title(title, font=lettering.font, fontsize=10, parse_math=False)
        ax.set(xlabel="speed, m/s", ylabel="time, %", xlim=(0, bins))
    caption = "The measured speeds are filled, and the predicted ones are the line."
    return picture("masts.png", figure, caption + lettering.key)
