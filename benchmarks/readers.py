"""The readers on a huge tile, on a long record, and on truncated or corrupted real files."""

import argparse
import multiprocessing
import random
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.climate.climate import read_climate
from kazashio.inputs.cover.roughness import open_roughness
from kazashio.inputs.inspect.inspect import inspect_file
from kazashio.inputs.terrain.terrain import open_terrain

from common import Scores, Skipped, data_file, parser, sized, workspace

TILE = "files/land_cover/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"
SITE = (6.6, 0.3)
YEAR = 52_560  # ten-minute rows
SIDECARS = (".dbf", ".shx", ".prj", ".cpg")


def peak_megabytes() -> float:
    """Of this process alone: getrusage would carry over its parent's."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def measured(job: Callable[[Path], Any], path: Path) -> tuple[float, float, float]:
    """Processor seconds, peak memory, and how much of that the job added."""
    before, start = peak_megabytes(), time.process_time()
    job(path)
    return time.process_time() - start, peak_megabytes(), peak_megabytes() - before


def afresh(job: Callable[[Path], Any], path: Path) -> tuple[float, float, float]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(measured, (job, path))


def site_window(tile: Path) -> None:
    """Enough for a domain of 10 km, turned any way."""
    frame = open_terrain(None, "EPSG:4326", SITE).frame
    open_roughness(tile, frame).window(frame.centre, 7100, 20)


def write_record(path: Path, rows: int) -> Path:
    generator = np.random.default_rng(1)
    times = np.datetime64("2010-01-01T00:00") + 10 * np.arange(rows)
    speeds, directions = 8 * generator.weibull(2, rows), generator.uniform(0, 360, rows)
    lines = (f"{t},{s:.2f},{d:.1f}\n" for t, s, d in zip(times, speeds, directions, strict=True))
    path.write_text("time,speed (m/s),direction\n" + "".join(lines))
    return path


def corrupted(content: bytes, generator: random.Random) -> bytes:
    if generator.random() < 0.3:
        return content[: generator.randrange(len(content))]
    changed = bytearray(content)
    for _ in range(generator.randint(1, 20)):
        reach = generator.choice([min(len(content), 3000), len(content)])  # headers matter most
        changed[generator.randrange(reach)] = generator.randrange(256)
    return bytes(changed)


def read_corrupted(files: list[Path], folder: Path, copies: int) -> tuple[int, float]:
    """How many copies ended in anything but facts or a refusal, and the longest time."""
    generator, crashes, longest = random.Random(1), 0, 0.0
    for file in files:
        for ending in SIDECARS:
            if (sidecar := file.with_suffix(ending)).exists():
                shutil.copyfile(sidecar, folder / sidecar.name)
        for _ in range(copies):
            (folder / file.name).write_bytes(corrupted(file.read_bytes(), generator))
            start = time.process_time()
            try:
                inspect_file(folder / file.name)
            except InputError:
                pass
            except Exception as error:
                crashes += 1
                print(f"{file.name}: {error!r}")
            longest = max(longest, time.process_time() - start)
    return crashes, longest


def huge_tile(options: argparse.Namespace, scores: Scores) -> None:
    seconds, peak, _ = afresh(site_window, data_file(options, TILE))
    scores.at_most("WorldCover tile, a window of 14 km: seconds", seconds, 10)
    scores.at_most("WorldCover tile, the whole process: MB", peak, 300)


def long_record(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    rows = sized(options, YEAR, YEAR // 10)
    short, long = (
        afresh(read_climate, write_record(folder / "record.csv", years * rows)) for years in (1, 10)
    )
    print(f"A year: {short[0]:.2f} s, {short[2]:.0f} MB. Ten: {long[0]:.2f} s, {long[2]:.0f} MB")
    scores.at_most("A record ten times longer: time", long[0] / short[0], 12)
    scores.at_most("A record ten times longer: memory", long[2] / short[2], 12)


def corrupted_files(options: argparse.Namespace, folder: Path, scores: Scores) -> None:
    """Every file in the folders of `files`, at any depth."""
    found = sorted(data_file(options, "files").glob("*/**/*"))
    files = [file for file in found if file.is_file() and file.suffix not in SIDECARS]
    copies = sized(options, options.copies, 1)
    crashes, longest = read_corrupted(files, folder, copies)
    scores.none(f"Crashes in {len(files) * copies:,} corrupted files", crashes)
    scores.at_most("The slowest of them: seconds", longest, 10)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--copies", type=int, default=20, help="corrupted copies of each file")
    options = arguments.parse_args()
    scores = Scores(options)
    with suppress(Skipped):
        huge_tile(options, scores)
    with workspace(options) as folder:
        long_record(options, folder, scores)
        with suppress(Skipped):
            corrupted_files(options, folder, scores)
    scores.finish()


if __name__ == "__main__":
    main()
