"""The report's sections on the flow itself: speed-up maps, speed ratios and convergence."""

from typing import Final

import numpy as np

from kazashio.report.lettering import letter
from kazashio.report.page import Picture, Section, Table, number
from kazashio.results.store import Results
from kazashio.results.tables import inflows_table

SPEED_UP_COLOURS: Final = "RdBu_r"
_POINTS_A_TABLE = 10


def present(results: Results) -> list[Section]:
    """Maps and ratios are those of the first inflow speed."""
    return [
        _speed_up(results),
        Section("Speed ratios", parts=[*_ratio_tables(results)]),
        Section("Convergence", parts=[_convergence_table(results), *_convergence_plot(results)]),
    ]


def speed_up_limits(speed_up: np.ndarray) -> tuple[float, float]:
    """Even about 1, so that white is the undisturbed wind and equal tints are equal changes."""
    change = np.abs(speed_up[np.isfinite(speed_up)] - 1)
    reach = float(np.clip(np.percentile(change, 99.5), 0.1, 1.0)) if change.size else 0.1
    return 1 - reach, 1 + reach


def key_to_points(results: Results) -> str:
    """The end of a map's caption."""
    if not results["point"].size:
        return ""
    return " Triangles are masts and circles turbines." + letter(results["point"].tolist()).key


def _speed_up(results: Results) -> Section:
    from matplotlib.colors import Normalize

    from kazashio.report.maps import Colours, Panel, draw_maps

    if not results["height"].size:
        return Section("Speed-up", "The flow is solved at the points only.")
    height, maps = results["height"][0], results["map_speed_up"][:, 0, 0]
    panels = [
        Panel(f"from {_direction_label(results, row)}", maps[row], results["direction"][row])
        for row in np.argsort(results["direction"])
    ]
    colours = Colours(SPEED_UP_COLOURS, Normalize(*speed_up_limits(maps)), "speed-up")
    png = draw_maps(results, f"Speed-up {height:g} m above the ground", panels, colours)
    caption = (
        "Speed over that of the undisturbed wind at the same height. The thick arrow is the "
        "wind, and grey ground lies outside the solved area." + key_to_points(results)
    )
    section = Section("Speed-up", parts=[Picture("speed_up.png", png, caption)])
    if np.isfinite(maps).any():
        section.answer = (
            f"At {height:g} m above the ground the wind is {np.nanmin(maps):.2f} to "
            f"{np.nanmax(maps):.2f} times its undisturbed speed, by place and direction."
        )
    return section


def _direction_label(results: Results, row: int) -> str:
    remark = "" if results["converged"][row, 0] else " (not converged)"
    return f"{results['direction'][row]:g}°{remark}"


def _ratio_tables(results: Results) -> list[Table]:
    ratio, names = results.variables["point_ratio"], results["point"].tolist()
    caption = f"Each point's {ratio.long_name}, by the direction of the inflow."
    tables = []
    for first in range(0, len(names), _POINTS_A_TABLE):
        shown = slice(first, first + _POINTS_A_TABLE)
        rows = [
            [_direction_label(results, row)]
            + [number(value, ".3f") for value in ratio.values[row, 0, shown]]
            for row in np.argsort(results["direction"])
        ]
        tables.append(Table(caption, ["Wind from", *names[shown]], rows))
    return tables


def _convergence_table(results: Results) -> Table:
    rows = [
        [
            f"{solve['direction']:g}°",
            f"{solve['inflow_speed']:.4g}",
            "yes" if solve["converged"] else f"no, swings by {solve['swing']:.1%}",
            f"{solve['iterations']}",
            f"{solve['seconds']:.1f}",
        ]
        for solve in inflows_table(results).sort_values("direction").to_dict("records")
    ]
    header = ["Wind from", "Inflow, m/s", "Converged", "Iterations", "Seconds"]
    return Table("A swing is a share of the inflow speed.", header, rows)


def _convergence_plot(results: Results) -> list[Picture]:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FormatStrFormatter, NullFormatter

    from kazashio.report.maps import as_png

    change, iteration = results["check_change"], results["check_iteration"]
    if not (change > 0).any():  # nothing to put on a logarithmic axis
        return []
    figure = Figure(figsize=(7, 3.2))
    ax = figure.add_axes((0.13, 0.16, 0.84, 0.8), xlabel="iteration", ylabel="change of speed")
    for inflow in np.ndindex(results["converged"].shape):
        look = ("-", "#0072b2") if results["converged"][inflow] else ("--", "#d55e00")
        ax.semilogy(iteration[inflow], change[inflow], look[0], color=look[1], linewidth=1)
    # Plain numbers spare the start-up of matplotlib's formula parser.
    ax.yaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
    caption = "The largest change of speed between checks. Dashed solves did not converge."
    return [Picture("convergence.png", as_png(figure), caption)]
