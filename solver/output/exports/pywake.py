"""A NetCDF file that PyWake's `XRSite` reads directly."""

from pathlib import Path

import numpy as np

from kazashio.energy.common.ratios import index_of
from kazashio.output.exports.local_wind import Transfer, fitted_to_points
from kazashio.output.exports.sectors import SubSectors
from kazashio.results.files import for_hdf5
from kazashio.results.store import Results, Variable


def write_site(
    results: Results,
    transfer: Transfer,
    mast: str | None,
    subsectors: SubSectors | None,
    path: Path,
) -> None:
    """`transfer` is that to the maps. With no climate, all directions are equally likely."""
    import h5netcdf

    directions = _even_directions(results, subsectors)
    heights, intensity = results["height"], results["map_turbulence_intensity"][:, 0]
    of_mast = results["point_height"][index_of(results, "point", mast)] if mast else heights[0]
    if heights[0] < of_mast < heights[-1] and not np.isclose(heights, of_mast).any():
        # PyWake interpolates linearly in height, which would put the mast's own speed too low.
        ratio, turning, intensity = (
            _with_level(each, heights, of_mast)
            for each in (transfer.ratio, transfer.turning, intensity)
        )
        heights = np.sort(np.append(heights, of_mast))
        transfer = Transfer(transfer.direction, ratio, turning)
        transfer = fitted_to_points(results, transfer, mast, heights)
    local, intensity = transfer.at(directions), transfer.interpolate(intensity, directions)
    reference = "the mast" if subsectors else "the inflow at its stated height"

    def on_map(values: np.ndarray, units: str, long_name: str) -> Variable:
        return Variable(("x", "y", "h", "wd"), values.T, units, long_name)

    variables = {
        "x": Variable(("x",), equal_steps(results["x"]), "m", "easting"),
        "y": Variable(("y",), equal_steps(results["y"]), "m", "northing"),
        "h": Variable(("h",), heights, "m", "height above the ground"),
        "wd": Variable(("wd",), directions, "degree", f"wind direction of {reference}"),
        "Speedup": on_map(local.ratio, "1", f"speed over that of {reference}"),
        "Turning": on_map(local.turning, "degree", "local direction less wd, clockwise"),
        "TI": on_map(intensity, "1", "sqrt(2k/3) over the local speed"),
        "Elevation": Variable(("x", "y"), results["terrain"].T, "m", "ground level"),
        **_climate(subsectors, directions.size),
    }
    with for_hdf5(path) as raw, h5netcdf.File(raw, "w") as file:
        file.dimensions = {name: variables[name].values.size for name in ("x", "y", "h", "wd")}
        file.attrs.update(north=results.north, solved_directions=results["direction"])
        if results.crs:
            file.attrs["crs_wkt"] = results.crs
        for name, (dims, values, units, long_name) in variables.items():
            stored = file.create_variable(name, dims, data=values)
            stored.attrs.update(units=units, long_name=long_name)


def equal_steps(axis: np.ndarray) -> np.ndarray:
    """PyWake wants them equal to the last bit, as they are in multiples of a power of two."""
    unit, step = 2.0**-24, np.ptp(axis) / max(len(axis) - 1, 1)
    return unit * (np.rint(axis[0] / unit) + np.rint(step / unit) * np.arange(len(axis)))


def _with_level(maps: np.ndarray, heights: np.ndarray, height: float) -> np.ndarray:
    """One more level, interpolated by the log law."""
    above = int(np.searchsorted(heights, height))
    fraction = float(np.interp(np.log(height), np.log(heights[above - 1 : above + 1]), [0, 1]))
    return np.insert(
        maps, above, (1 - fraction) * maps[:, above - 1] + fraction * maps[:, above], 1
    )


def _even_directions(results: Results, subsectors: SubSectors | None) -> np.ndarray:
    """PyWake needs sectors of equal width, and closes the circle only if they start at north."""
    solved = np.sort(results["direction"]).astype(float)
    steps = np.diff(solved, append=solved[0] + 360)
    if subsectors:
        count = subsectors.sectors
    elif solved.size > 1 and np.allclose(steps, steps[0]):
        count = solved.size * (2 if solved[0] else 1)  # 15°, 45°, … are then among them
    elif np.allclose(steps[:-1], steps[0]):
        return solved  # a part of the circle
    else:
        count = min(round(360 / steps.min()), 72)
    even = np.arange(count) * 360 / count
    even[1:2] = 360 - even[-1]  # it compares the first and last widths to the last bit
    return even


def _climate(subsectors: SubSectors | None, count: int) -> dict[str, Variable]:
    if subsectors is None:
        return {"P": Variable(("wd",), np.full(count, 1 / count), "1", "no climate was given")}
    rose = subsectors.rose
    scale = np.where(rose.scale > 0, rose.scale, 1.0)  # PyWake divides by an empty sector's too
    return {
        "Sector_frequency": Variable(
            ("wd",), rose.frequency, "1", "fraction of the time at the mast"
        ),
        "Weibull_A": Variable(("wd",), scale, "m s-1", "Weibull scale at the mast"),
        "Weibull_k": Variable(("wd",), rose.shape, "1", "Weibull shape at the mast"),
    }
