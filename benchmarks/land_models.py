"""The models on land against published tables, quadrature and a real year, and their cost."""

import argparse
import tarfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import quad
from scipy.signal import lfilter
from scipy.stats import norm

import kazashio
from kazashio import energy
from kazashio.energy.lighting import model as lighting
from kazashio.energy.wind import model as wind
from kazashio.results.store import Results, Variable

from common import ROOT, Scores, Skipped, data_file, parser, sized, workspace, write_case

CURVE = ROOT / "cases" / "jacksboro" / "100kW.csv"
KURIHAMA_RECORD = ROOT / "cases" / "kurihama" / "synthetic_wind.csv"
KURIHAMA = [139.72, 35.22]


def synthetic_record(years: int, minutes: int, seed: int = 2005) -> pd.DataFrame:
    """A made-up island wind: northerly and stronger in winter, south-westerly in summer.

    Speeds are Weibull with k = 2 and a memory of 12 h. A = 8.1 m/s puts 68% of the time above
    5 m/s, as at Ashika Island in Nagai et al. (2005).
    """
    random = np.random.default_rng(seed)
    hours = np.arange(0, years * 8760 * 60, minutes) / 60

    def weather(memory_hours: float) -> np.ndarray:
        kept = np.exp(-minutes / 60 / memory_hours)
        series = lfilter([1], [1, -kept], random.standard_normal(hours.size))
        return (series - series.mean()) / series.std()

    winter = np.cos(2 * np.pi * (hours - 15 * 24) / 8760)
    speed = 8.1 * (1 + 0.12 * winter) * np.sqrt(-norm.logsf(weather(12)))
    direction = np.where(weather(48) < 0.3 + 0.7 * winter, 20, 210) + 30 * weather(8)
    stamps = np.datetime64("2003-01-01T00:00") + np.rint(60 * hours).astype(int)
    return pd.DataFrame(
        {
            "time": np.datetime_as_string(stamps),
            "speed (m/s)": speed.round(1),
            "direction": np.rint(direction).astype(int) % 360,
        }
    )


def overtopping(scores: Scores, file: Path) -> None:
    printed = pd.read_csv(file).fillna("")
    waves = [10, 12], [3, 4, 5], [0.3, 1, 2, 6, 10]
    walls = energy.Wall(4.7, 1.9), energy.Wall(5, 1.6)
    ours = pd.concat([energy.overtopping_loads(wall, *waves) for wall in walls]).iloc[:, 5:]
    sound = [[name.split("_")[0] not in cell for name in ours] for cell in printed["suspect"]]
    error = np.abs(ours.to_numpy() / printed[ours.columns].to_numpy() - 1)[np.array(sound)]
    scores.at_most(f"Overtopping, worst of {error.size} cells, %", 100 * error.max(), 0.5)


def quadrature(scores: Scores) -> None:
    curve, worst = energy.read_power_curve(CURVE), 0.0
    for mean in np.arange(3, 12.1, 1.5):
        for shape in (1.2, 1.6, 2, 3, 4):
            climate = energy.weibull_climate(mean, shape=shape)

            def power(v: float, a: float = climate.scale[0], k: float = shape) -> float:
                density = k / a * (v / a) ** (k - 1) * np.exp(-((v / a) ** k))
                return density * np.interp(v, curve.speed, curve.power_kw)

            exact = 8760 * quad(power, *curve.speed[[0, -1]], points=curve.speed[1:-1])[0]
            found = energy.annual_yield(energy.wind_from(climate), curve).annual_energy_kwh
            worst = max(worst, abs(found / exact - 1))
    scores.at_most("Rayleigh and Weibull against quadrature, worst, %", 100 * worst, 0.1)


def st_marys(scores: Scores, archive: Path, curve_file: Path, folder: Path) -> None:
    """The logger's files are parsed here, so that the direct sum shares no code with ours."""
    rows = []
    with tarfile.open(archive) as files:
        for member in filter(tarfile.TarInfo.isfile, files):
            lines = files.extractfile(member).read().decode("latin-1").splitlines()
            start = next(n for n, line in enumerate(lines) if "CH1Avg" in line)
            columns = [lines[start].split("\t").index(name) for name in ("CH1Avg", "CH7Avg")]
            cells = [line.split("\t") for line in lines[start + 1 :] if line.strip()]
            rows += [(row[0], *(float(row[column]) for column in columns)) for row in cells]
    record = pd.DataFrame(rows, columns=["time", "speed (m/s)", "direction"])
    record["time"] = pd.to_datetime(record["time"])
    record.sort_values("time").to_csv(folder / "st_marys.csv", index=False)
    speed, power = pd.read_csv(curve_file).to_numpy()[:, :2].T
    direct = 8760 * np.interp(record["speed (m/s)"], speed, power, left=0, right=0).mean()

    place = {"at": [0, 0], "height": 39}
    tables = {
        "site": {},
        "domain": {"size": [1000, 1000, 400], "cells": [8, 8, 12]},
        "inflow": {"directions": 8},
        "points": [{"name": "mast", **place}],
        "turbines": [{"name": "T", **place, "power_curve": curve_file}],
    }
    print(f"St Mary's: {len(record):,} rows give {direct:,.0f} kWh by a direct sum")
    for reduction, limit in ((None, 0.1), ("histogram", 1), ("weibull", None)):
        climate = {"file": folder / "st_marys.csv", "at": "mast"}
        climate |= {"reduce_to": reduction} if reduction else {}
        case = write_case(folder / "st_marys", tables | {"climate": climate})
        results = kazashio.run(case, ranks=1, quiet=True)
        error = 100 * (results["turbine_annual_energy"][0] / direct - 1)
        if limit:
            scores.at_most(f"St Mary's by its {reduction or 'record'}, %", abs(error), limit)
        else:
            print(f"St Mary's by its Weibull fit, %: {error:+.2f}")


def cost(options: argparse.Namespace, scores: Scores, folder: Path) -> None:
    """Processor time from the read record to the tables, on made-up ratios for 16 directions."""
    seconds = {}
    for years, count in ((1, 1), (5, 100), (10, 50), (10, 100)):
        file = folder / f"{years}_years.csv"
        if not file.exists():
            synthetic_record(years, sized(options, 10, 180)).to_csv(file, index=False)
        numbers = range(sized(options, count, 2))
        places = [{"name": str(n), "at": [n, 0], "height": 10} for n in numbers]
        climate = {"file": file, "at": "mast", "location": KURIHAMA, "utc_offset": 9}
        common = {"site": {}, "climate": climate}
        mast = {"name": "mast", "at": [0, 9], "height": 10}
        turbines = [place | {"power_curve": CURVE} for place in places]
        farm = write_case(folder / "farm", common | {"points": [mast], "turbines": turbines})
        poles = write_case(folder / "poles", common | {"points": [mast, *places], "lighting": {}})
        results = _made_up_flow(["mast", *(place["name"] for place in places)])
        for what, model, case in (("turbines", wind, farm), ("poles", lighting, poles)):
            seconds[what, years, count] = _seconds(lambda m=model, c=case: m.prepare(c), results)
    print(f"Reading ten years: {_clock(lambda: energy.read_climate(file)):.1f} s")
    for what in ("turbines", "poles"):
        whole = seconds[what, 10, 100]
        scores.at_most(f"Ten years at 10 minutes, 100 {what}, s", whole, 10)
        scores.at_most("  over five years", whole / seconds[what, 5, 100], 2.6)
        scores.at_most(f"  over 50 {what}", whole / seconds[what, 10, 50], 2.6)


def _seconds(prepare: Callable[[], object], results: Results) -> float:
    prepare()  # the record is kept once it is read
    return _clock(lambda: prepare().run(results))


def _clock(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _made_up_flow(names: list[str]) -> Results:
    speed = np.random.default_rng(0).uniform(0.3, 1.2, (16, 1, len(names)))
    speed[..., 0] = 1
    arrays = {
        "direction": 22.5 * np.arange(16),
        "point": np.array(names),
        "height": np.array([10.0]),
        "converged": np.ones((16, 1)),
        "point_ground": np.zeros(len(names)),
        "point_speed": speed,
        "point_speed_up": speed,
        "point_turning": 0 * speed,
        "map_speed": np.ones((16, 1, 1, 2, 2)),
    }
    return Results({name: Variable((), values, "", "") for name, values in arrays.items()})


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", choices=["accuracy", "cost"], help="run one half")
    arguments.add_argument(
        "--write-kurihama", action="store_true", help="only rewrite that case's synthetic record"
    )
    options = arguments.parse_args()
    scores = Scores(options)
    if options.write_kurihama:
        heading = "# SYNTHETIC: seeded random weather, and no measurement.\n"
        record = synthetic_record(1, 120).to_csv(index=False, lineterminator="\n")
        with workspace(options) as folder:
            file = sized(options, KURIHAMA_RECORD, folder / KURIHAMA_RECORD.name)
            file.write_text(heading + record, encoding="ascii")
        return
    with workspace(options) as folder:
        if options.only != "cost":
            with suppress(Skipped):
                overtopping(scores, data_file(options, "published/overtopping.csv"))
            quadrature(scores)
            with suppress(Skipped):
                archive = data_file(options, "files/wind/SDR_StMary_2008_daily_files.tar.xz")
                curve = data_file(options, "files/turbines/NPS100C-24_95kW_24.4.csv")
                st_marys(scores, archive, curve, folder)
        if options.only != "accuracy":
            cost(options, scores, folder)
    scores.finish()


if __name__ == "__main__":
    main()
