"""The report's section on the profiles of speed and turbulence above the points."""

import numpy as np

from kazashio.output.report.charts import COLOURS, picture
from kazashio.output.report.labels import choose_labels
from kazashio.output.report.page import Picture, Section
from kazashio.output.report.wording import direction_label, fluid_terms
from kazashio.results.store import Results
from kazashio.results.tables import is_water

_STYLES = tuple(zip(COLOURS, "osD^vP", strict=True))  # the marks tell them apart in grey too
_MIN_LEVELS = 8


def present(results: Results) -> Section:
    return Section("Profiles", parts=[_profiles(results)] if results["point"].size else [])


def _profiles(results: Results) -> Picture:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    height, word = results["profile_height"], fluid_terms(results)
    top = max(3 * results["point_height"].max(), height[:_MIN_LEVELS][-1])
    levels = slice(None if is_water(results) else np.searchsorted(height, top) + 1)
    height = height[levels]
    named, lettering = _named_points(results), choose_labels(results["point"].tolist())

    figure = Figure(figsize=(9, 4))
    left = figure.add_axes((0.08, 0.13, 0.33, 0.84), xlabel="speed, m/s")
    right = figure.add_axes((0.44, 0.13, 0.33, 0.84), xlabel="turbulence intensity, %")
    for ax, name, factor in ((left, "speed", 1), (right, "turbulence_intensity", 100)):
        profiles = factor * results[f"profile_{name}"][:, 0, :, levels].mean(axis=0)
        own = factor * results[f"point_{name}"][:, 0].mean(axis=0)
        others = np.pad(
            np.delete(profiles, named, axis=0), ((0, 0), (0, 1)), constant_values=np.nan
        )
        ax.plot(others.ravel(), np.tile([*height, np.nan], len(others)), color="0.8", linewidth=0.7)
        for point, (colour, mark) in zip(named, _STYLES, strict=False):
            ax.plot(profiles[point], height, color=colour)
            ax.plot(own[point], results["point_height"][point], mark, color=colour)
        ax.set_ylim(0, height[-1])
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    right.set(xlim=(0, min(right.get_xlim()[1], 100)), yticks=[])
    left.set_ylabel(f"height above the {word.floor}, m")
    left.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    handles = [*left.lines[2::2], *left.plot(_inflow(results)[levels], height, "k--", linewidth=1)]
    labels = [*(lettering.labels[point] for point in named), "inflow"]
    # A legend leaves out labels that start with an underscore, so the names are set afterwards.
    legend = figure.legend(handles, ["."] * len(labels), loc=(0.78, 0.45), frameon=False)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, font=lettering.font, parse_math=False)

    count = results["direction"].size
    caption = (
        f"{word.flow.capitalize()} {direction_label(results, 0)}."
        if count == 1
        else f"The unweighted mean of the {count} directions. profiles.csv contains each direction."
    )
    caption += " Markers show the height of each point."
    if len(named) < results["point"].size:
        caption += " The labelled points cover the range of speeds, and the others are grey."
    return picture("profiles.png", figure, caption + lettering.key)


def _named_points(results: Results) -> list[int]:
    """All points if there are few. Otherwise the fastest, the slowest and some between."""
    speed = results["point_speed"][:, 0].mean(axis=0)
    if speed.size <= len(_STYLES):
        return list(range(speed.size))
    ranks = np.linspace(0, speed.size - 1, len(_STYLES)).round().astype(int)
    return np.argsort(-speed)[ranks].tolist()


def _inflow(results: Results) -> np.ndarray:
    """The undisturbed profile, which is the reference of the speed-up."""
    speed, speed_up = results["profile_speed"][:, 0], results["profile_speed_up"][:, 0]
    return np.fmax.reduce(speed / np.where(speed_up > 0, speed_up, np.nan), axis=1).mean(axis=0)
