"""The picture of the measured and predicted speed histograms."""

import numpy as np
import pandas as pd

from kazashio.energy.masts.comparison import Comparison
from kazashio.output.report.charts import SKY_BLUE, panels, picture
from kazashio.output.report.labels import choose_labels
from kazashio.output.report.page import Picture

_MAX_PANELS = 6


def histograms(table: pd.DataFrame, comparisons: list[Comparison]) -> Picture:
    shown = comparisons[:_MAX_PANELS]
    figure, axes = panels(len(shown), columns=2 if len(shown) == 4 else 3)
    pairs = table.head(len(shown))
    names = list(dict.fromkeys([*pairs["name"], *pairs["predicted_from"]]))
    lettering = choose_labels(names)
    label = dict(zip(names, lettering.labels, strict=True))
    for ax, each, (_, pair) in zip(axes, shown, pairs.iterrows(), strict=True):
        bins = 1 + np.searchsorted(np.cumsum(each.measured + each.predicted), 1.999)
        ax.stairs(100 * each.measured[:bins], fill=True, color=SKY_BLUE)
        ax.stairs(100 * each.predicted[:bins], color="k", linewidth=1.2)
        title = f"{label[pair['name']]} from {label[pair['predicted_from']]}"
        ax.set_title(title, font=lettering.font, fontsize=10, parse_math=False)
        ax.set(xlabel="speed, m/s", ylabel="time, %", xlim=(0, bins))
    caption = "The bars are the measured speeds, and the line is the prediction."
    return picture("masts.png", figure, caption + lettering.key)
