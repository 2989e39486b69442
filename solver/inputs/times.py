"""Time stamps, in the spellings of spreadsheets and loggers."""

import re
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from kazashio.inputs.numerals import parse_number
from kazashio.inputs.table import Table

CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?"
    r"(z|utc|gmt)? ?(?:([-+])(\d\d?):?(\d\d)?)?"
)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
PLAIN_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d")
ORDERS = {
    "day first": ("%d %m %Y", "%d %m %y"),
    "month first": ("%m %d %Y", "%m %d %y"),
    "year first": ("%y %m %d",),
}
REMEDY = "Write the dates as year-month-day: 2024-01-31."
DAY = 86400
# A bare number is a time only within these ranges, which do not overlap: (from, to, seconds, zero).
COUNTS = {
    "a spreadsheet's day numbers": (2e4, 8e4, DAY, -25569 * DAY),
    "seconds since 1970": (1e8, 1.9e9, 1, 0),
    "milliseconds since 1970": (3e11, 1.9e12, 1e-3, 0),
}


class Times(NamedTuple):
    values: np.ndarray
    """datetime64[s], and NaT where a stamp cannot be read."""
    in_utc: bool
    warnings: list[str]


def read_times(table: Table) -> Times:
    parts = [table.cells(quantity) for quantity in ("date", "time") if table.has(quantity)]
    stamps = [" ".join(cells).strip() for cells in zip(*parts, strict=True)]
    if counted := _counted(table, stamps):
        return counted
    days, clocks = zip(*map(_halves, stamps), strict=True)
    midnights, notes = _midnights(table, days)
    read = {clock: _since_midnight(clock) for clock in set(clocks)}
    seconds = midnights + np.array([read[clock][0] for clock in clocks])
    zoned = np.array([read[clock][1] for clock in clocks])
    unzoned = ~zoned & ~np.isnan(seconds)
    if zoned.any() and unzoned.any():
        notes.append(f"{table.path.name}: took UTC for {table.count(unzoned)} with no time zone.")
    headed_utc = table.has("time") and table.heading("time").unit in ("utc", "gmt")
    return Times(_as_datetimes(seconds), bool(zoned.any()) or headed_utc, notes)


def _halves(stamp: str) -> tuple[str, str]:
    """The date and the time of day."""
    stamp = stamp[:60].lower().lstrip("'")
    if compact := re.fullmatch(r"(\d{8})[t _]?(\d\d)(\d\d)?(\d\d)?(z?)", stamp):
        day, hour, minute, second, zone = compact.groups("00")
        return day, f"{hour}:{minute}:{second}{zone}"
    clock = re.search(r"(?<!\d)\d\d?:\d\d", stamp)
    if clock is None:
        return stamp, "0:00"  # a spreadsheet drops the time at midnight
    return re.sub(r"(?<=\d)t$|[ ,_]+$", "", stamp[: clock.start()]), stamp[clock.start() :]


def _since_midnight(text: str) -> tuple[float, bool]:
    """Seconds, in UTC if a zone is stated, and whether one is. 24:00 ends the day."""
    match = CLOCK.fullmatch(" ".join(text.split()))
    if match is None:
        return np.nan, False
    hour, minute, second, half, utc, sign, zone_hours, zone_minutes = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute) + float(second.replace(",", ".") or 0)
    ahead = (3600 * int(zone_hours or 0) + 60 * int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
    return (seconds - ahead if seconds <= DAY else np.nan), bool(utc or sign)


def _midnight(text: str, formats: tuple[str, ...]) -> float:
    fields = re.findall(
        r"[0-9]+|[a-z]+", WEEKDAY.sub("", re.sub(r"(?<=\d)(st|nd|rd|th)", "", text))
    )
    if re.fullmatch(r"\d{8}", text):
        fields = [text[:4], text[4:6], text[6:]]
    for spelling in formats:
        try:
            day = datetime.strptime(" ".join(fields), spelling).date()
        except ValueError:
            continue
        return float((day - date(1970, 1, 1)).days * DAY)
    return np.nan


def _midnights(table: Table, days: tuple[str, ...]) -> tuple[np.ndarray, list[str]]:
    """The start of each row's day, in the one order of day, month and year that fits the file."""
    distinct = list(dict.fromkeys(days))
    plain = np.array([_midnight(day, PLAIN_DATES) for day in distinct])
    readings = {}
    for order, formats in ORDERS.items():
        readings[order] = plain.copy()
        for at in np.flatnonzero(np.isnan(plain)):
            if order == "day first" or "." not in distinct[at]:  # only that order uses dots
                readings[order][at] = _midnight(distinct[at], formats)
    fewest = min(np.isnan(reading).sum() for reading in readings.values())
    rivals = {order: one for order, one in readings.items() if np.isnan(one).sum() == fewest}
    order, notes = next(iter(rivals)), []
    if any(not np.array_equal(one, rivals[order], equal_nan=True) for one in rivals.values()):
        row = days.index(distinct[int(np.argmax(np.isnan(plain) & ~np.isnan(rivals[order])))])
        running = [name for name, one in rivals.items() if _runs_day_by_day(one)]
        if len(running) != 1:
            cause = f'the date "{days[row]}" could be {" or ".join(rivals)}'
            raise table.fault(row, cause, REMEDY)
        order = running[0]
        notes.append(
            f'{table.path.name}: dates such as "{days[row]}" are read {order}, '
            "because only then does each day follow the last."
        )
    # A file that needs both orders has been through a spreadsheet that swapped some of its dates.
    other = {"day first": "month first", "month first": "day first"}.get(order, order)
    for at in np.flatnonzero(np.isnan(rivals[order]) & ~np.isnan(readings[other]))[:1]:
        cause = f'the date "{distinct[at]}" is {other}, but others are {order}'
        raise table.fault(days.index(distinct[at]), cause, REMEDY)
    midnight_of = dict(zip(distinct, rivals[order], strict=True))
    return np.array([midnight_of[day] for day in days]), notes


def _runs_day_by_day(midnights: np.ndarray) -> bool:
    steps = np.diff(np.unique(midnights[~np.isnan(midnights)]))
    return steps.size > 0 and bool(np.median(steps) == DAY)


def _counted(table: Table, stamps: list[str]) -> Times | None:
    """Stamps that are bare numbers."""

    def values(cells: list[str]) -> np.ndarray:
        return np.array([parse_number(cell.replace(",", "."), ".") for cell in cells])

    sample = values(stamps[:: max(1, len(stamps) // 20)])
    for meaning, (low, high, unit, zero) in COUNTS.items():
        if np.mean((sample >= low) & (sample <= high)) > 0.5:
            counts = values(stamps)
            seconds = np.where((counts >= low) & (counts <= high), counts, np.nan) * unit + zero
            note = f"{table.path.name}: the times are bare numbers, and are read as {meaning}."
            return Times(_as_datetimes(seconds), zero == 0, [note])
    return None


def _as_datetimes(seconds: np.ndarray) -> np.ndarray:
    values = np.rint(np.nan_to_num(seconds)).astype(np.int64).astype("datetime64[s]")
    values[np.isnan(seconds)] = np.datetime64("NaT", "s")
    return values
