"""Write the invented chart, record, layout, lease and turbine of the bundled case `strait`."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from common import ROOT, parser, workspace

AXIS = np.exp(1j * np.radians(90 - 70))  # the strait runs to 70°
CELL, COLUMNS, ROWS = 40, 161, 111
DIAMETER, HUB, DENSITY = 20, 18, 1025


def bed(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """A strait 1.5 km wide and 50 m deep, with a headland on its northern shore."""
    place = (east + 1j * north) / AXIS
    along, across = place.real, place.imag
    northern = 800 + 50 * np.sin(along / 700) - 480 * np.exp(-((along / 260) ** 2))
    southern = -720 + 60 * np.cos(along / 900 + 1)
    offshore = np.minimum(northern - across, across - southern)
    banks = 3 * np.sin(along / 310 + across / 450) * np.cos(across / 260)
    scour = 7 * np.exp(-((along / 700) ** 2) - (across / 350) ** 2)
    return np.minimum(-(42 + banks + scour) * np.tanh(offshore / 170), 15)


def write_files(folder: Path) -> None:
    east, north = (CELL * (np.arange(count) - count // 2) for count in (COLUMNS, ROWS))
    header = f"ncols {COLUMNS}\nnrows {ROWS}\nxllcenter {east[0]}\nyllcenter {north[0]}"
    levels = bed(east, north[::-1, None]).round(1) + 0
    np.savetxt(folder / "bed.asc", levels, "%g", header=f"{header}\ncellsize {CELL}", comments="")

    hours, noise = np.arange(0, 30 * 24, 0.5), np.random.default_rng(1).normal
    waves = (2.25, 12.4206, 0), (0.7, 12, 0.6), (0.4, 12.6583, 1.9), (0.12, 6.2103, 0.8)
    tide = sum(size * np.cos(2 * np.pi * hours / period - lag) for size, period, lag in waves)
    tide = tide + noise(0, 0.05, hours.size)
    record = {
        "time": pd.Timestamp("2025-03-01") + pd.to_timedelta(hours, "h"),
        f"speed {HUB} m (m/s)": np.abs(tide).round(2),
        "heading (deg)": (np.where(tide > 0, 73, 247) + noise(0, 2, hours.size)).round(),
    }
    _write(folder / "adcp.csv", "an invented record", record)

    along, across = np.meshgrid([-140, 0, 140], [-230, -170, -110, -50], indexing="ij")
    places = (along + 1j * across).ravel() * AXIS
    layout = {"name": [f"T{n + 1}" for n in range(places.size)]}
    layout |= {"x": places.real.round(), "y": places.imag.round()}
    _write(
        folder / "rotors.csv", "an invented array", layout | {"height": HUB, "diameter": DIAMETER}
    )

    corners = (
        np.array([-250 - 380j, 250 - 380j, 250 + 40j, -250 + 40j, -250 - 380j]) * AXIS
    ).round()
    lease = {"type": "Polygon", "coordinates": [[[at.real, at.imag] for at in corners.tolist()]]}
    (folder / "lease.geojson").write_text(json.dumps(lease) + "\n", encoding="utf-8")

    speed = np.arange(8, 46) / 10
    flux = DENSITY / 2 * np.pi * DIAMETER**2 / 4 * speed**3 / 1000
    power = np.minimum(0.41 * flux, 1200)
    induction = np.linspace(0, 1 / 3, 200)  # above its rated speed, it sheds thrust with power
    ideal = power / flux / 0.41 * 0.8 * (1 + 0.2**0.5) / 2
    found = np.interp(ideal, 4 * induction * (1 - induction) ** 2, induction)
    curve = {"speed (m/s)": speed, "power (kW)": power.round()}
    curve["thrust coefficient"] = (4 * found * (1 - found)).round(3)
    _write(folder / "curve.csv", "an invented turbine", curve)


def _write(path: Path, what: str, columns: dict[str, object]) -> None:
    table = pd.DataFrame(columns).to_csv(index=False, float_format="%g")
    path.write_text(f"# A stand-in: {what}.\n{table}", encoding="utf-8")


def main() -> None:
    options = parser(__doc__).parse_args()
    with workspace(options) as scratch:
        write_files(scratch if options.tiny or options.keep else ROOT / "cases" / "strait")


if __name__ == "__main__":
    main()
