"""The pictures of the wake losses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from kazashio.energy.common.ratios import quotient, rows_of
from kazashio.energy.wakes.directions import STEP
from kazashio.output.maps.maps import Colours, Marks, Panel, draw_maps, extent_around
from kazashio.output.report.charts import BLUE, VERMILION, panels, picture
from kazashio.output.report.page import Picture
from kazashio.output.report.wording import fluid_terms
from kazashio.results.store import Results
from kazashio.results.tables import is_water

Places = Sequence[tuple[float, float]]


def loss_map(results: Results, at_speed: pd.DataFrame, neighbours: Places) -> Picture:
    if "turbine_wake_loss" in results:
        loss, of_what = results["turbine_wake_loss"], "gross AEP"
    else:
        total = at_speed.groupby("name", sort=False)[["power_kw", "free_power_kw"]].sum()
        loss = 1 - quotient(total["power_kw"].to_numpy(), total["free_power_kw"].to_numpy())
        of_what = f"power at {at_speed['inflow_speed'].iloc[0]:g} m/s, over all solved directions"
    rows = rows_of(results, results["wake_turbine"].tolist())
    x, y, percent = results["point_x"][rows], results["point_y"][rows], 100 * np.nan_to_num(loss)
    limits = float(percent.min()), float(max(percent.max(), percent.min() + 1))
    marks = Marks(x, y, percent, np.reshape(neighbours, (-1, 2)))
    window = extent_around(x, y, 0.12) if len(x) > 1 else None
    ground = Panel("", np.full(results["terrain"].shape, np.nan))
    png = draw_maps(results, "Wake loss", [ground], Colours("YlOrRd", limits, "%"), window, marks)
    return Picture("wake_losses.png", png, f"Each turbine's wake loss, as a part of its {of_what}.")


def efficiency_by_direction(results: Results, efficiency: pd.Series, speed: float) -> Picture:
    figure, (ax,) = panels(1)
    figure.set_figwidth(9)
    curves = [(efficiency.index.to_numpy(), efficiency.to_numpy(), f"at {speed:g} m/s", BLUE)]
    caption = "The farm's power over that of the same turbines alone."
    if "wake_efficiency" in results:
        annual = results["wake_direction"], results["wake_efficiency"]
        curves.append((*annual, "over the year", VERMILION))
    for direction, values, label, colour in curves:
        breaks = np.flatnonzero(np.diff(direction) > 5 * STEP) + 1
        direction, values = (np.insert(each, breaks, np.nan) for each in (direction, values))
        ax.plot(direction, 100 * values, ".-", color=colour, label=label, markersize=3)
    terms = fluid_terms(results)
    ax.set(xlabel=f"Inflow {terms.preposition}, °", ylabel="Efficiency, %", xlim=(0, 360))
    ax.set_xticks(range(0, 361, 45))
    ax.legend(frameon=False, ncols=2, loc="lower left", bbox_to_anchor=(0, 0.98))
    return picture("farm_efficiency.png", figure, caption)


def wake_map(results: Results, neighbours: Places) -> Picture:
    from scipy.interpolate import RegularGridInterpolator

    x, y, direction = results["wake_x"], results["wake_y"], float(results["wake_map_direction"])
    ground = RegularGridInterpolator((results["y"], results["x"]), results["terrain"].astype(float))
    within = [np.clip(new, *results[axis][[0, -1]]) for axis, new in (("y", y), ("x", x))]
    shown = {"x": x, "y": y, "terrain": ground(tuple(np.meshgrid(*within, indexing="ij")))}
    variables = results.variables | {
        name: results.variables[name]._replace(values=values) for name, values in shown.items()
    }
    title = f"{fluid_terms(results).preposition} {direction:g}°"
    panel = Panel(title, results["wake_map"], direction + 180 * is_water(results))
    lowest = min(float(np.nanquantile(panel.values, 0.001)), 0.95)
    colours = Colours("viridis", (lowest, 1.0), "Speed over the undisturbed speed")
    marks = Marks(x[:0], y[:0], x[:0], np.reshape(neighbours, (-1, 2)))
    window = extent_around(x, y, 0)
    png = draw_maps(replace(results, variables=variables), "Wakes", [panel], colours, window, marks)
    caption = (
        f"The wakes at hub height in the inflow that loses the most power, at "
        f"{float(results['wake_map_speed']):g} m/s. Blockage is not shown."
    )
    return Picture("farm_wakes.png", png, caption)
