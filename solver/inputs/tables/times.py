"""Parsing of timestamps in the formats that spreadsheets and loggers write."""

import re
from datetime import date, datetime
from sys import intern
from typing import NamedTuple

import numpy as np

from kazashio.inputs.tables.numerals import is_number, parse_ungrouped
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.units import DURATION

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
WITH_DATE = re.compile(r"\d[-/.年 ]\w+[-/.月 ]\d|\d{8}")
TIME_ZONE = re.compile(r"(?:utc|gmt) ?([-+])(\d\d?(?:[.,]\d+)?):?(\d\d)?", re.IGNORECASE)
OFFSETS = {"utc": 0.0, "gmt": 0.0, "jst": 9.0}
COMPACT = re.compile(r"(\d{8})[t _.:]?(\d\d):?(\d\d)?(\d\d)?(z?)")
TIME_OF_DAY = re.compile(r"(?<!\d)\d\d?:\d\d")
REMEDY = "Write the dates as year-month-day: 2024-01-31."
ELAPSED = {"time": ("time t elapsed", DURATION)}  # for a vocabulary
DAY = 86400
# A bare number is a time only within these ranges, which do not overlap: (from, to, seconds, zero).
NUMERIC_TIMES = {
    "a spreadsheet's day numbers": (2e4, 8e4, DAY, -25569 * DAY),
    "seconds since 1970": (1e8, 1.9e9, 1, 0),
    "milliseconds since 1970": (3e11, 1.9e12, 1e-3, 0),
}


class Times(NamedTuple):
    values: np.ndarray
    """datetime64[s], and NaT where a timestamp cannot be read."""
    in_utc: bool
    warnings: list[str]
    utc_offset: float | None = None
    """The UTC offset of the timestamps in hours, if a heading or the format states it."""


def timestamps_of(table: Table) -> list[str]:
    """Each row's time as one text, from however many columns hold it."""
    clocks = table.cells("time") if table.has("time") else None
    is_whole = clocks and any(WITH_DATE.search(cell) for cell in clocks[:50])
    if clocks and (is_whole or not table.has_any("date", "year")):
        return clocks
    if table.has("date"):
        days = [cell.removesuffix(" 00:00:00") for cell in table.cells("date")]
    else:
        table.require("year", "month", "day", example="year, month, day, hour, minute")
        days = list(map("-".join, zip(*map(table.cells, ("year", "month", "day")), strict=True)))
    if table.has("hour") and not clocks:
        clocks = table.cells("hour")
        if table.has("minute"):
            pairs = zip(clocks, table.cells("minute"), strict=True)
            clocks = [f"{hour}:{minute:0>2}" for hour, minute in pairs]
    if not clocks:
        return days
    if all(cell.isdecimal() or not cell for cell in clocks):  # hours, or 1350 for 13:50
        whole_hours = all(int(cell[:9] or 0) <= 24 for cell in clocks)
        clocks = [
            f"{one}:00" if whole_hours else f"{one[:-2] or 0}:{one[-2:]:0>2}" for one in clocks
        ]
    return [f"{day} {clock}".strip() for day, clock in zip(days, clocks, strict=True)]


def read_times(table: Table) -> Times:
    stamps = timestamps_of(table)
    if numeric := _numeric_times(table, stamps):
        return numeric
    days, clocks = zip(*map(_split_timestamp, stamps), strict=True)
    midnights, notes = _midnights(table, days)
    read = {clock: _since_midnight(clock) for clock in set(clocks)}
    seconds = midnights + np.array([read[clock][0] for clock in clocks])
    zoned = np.array([read[clock][1] for clock in clocks])
    unzoned = ~zoned & ~np.isnan(seconds)
    if zoned.any() and unzoned.any():
        notes.append(
            f"{table.path.name}: assumed UTC for {table.count(unzoned)} with no time zone."
        )
    offset = _offset_in_headings(table)
    return Times(_as_datetimes(seconds), bool(zoned.any()) or offset == 0, notes, offset)


def offset_in(text: str) -> float | None:
    """The hours in words such as "UTC+09:00"."""
    zone = TIME_ZONE.search(text)
    return (
        int(f"{zone[1]}1") * (parse_ungrouped(zone[2]) + int(zone[3] or 0) / 60) if zone else None
    )


def offset_in_title(lines: list[str]) -> float | None:
    zone = re.search(r"time ?(zone|sync).*", "\n".join(line[:500] for line in lines), re.IGNORECASE)
    return offset_in(zone[0]) if zone else None


def elapsed_seconds(table: Table) -> np.ndarray:
    """Since the first row, from a column of durations or of timestamps."""
    if table.has("time") and (
        table.heading("time").unit in DURATION or is_number(table.cells("time")[0])
    ):
        seconds = table.complete("time")
    else:
        table.require(*["time"] * (not table.has_any("date", "year")), example="time (s), …")
        times = read_times(table).values
        seconds = (times - times[0]) / np.timedelta64(1, "s")
    cause = "this time is not later than the one above, or one of them cannot be read"
    falls = np.append(False, ~(np.diff(seconds) > 0))
    table.reject_rows(falls, cause, "List the rows in order, each time once.")
    return seconds - seconds[0]


def long_step_warnings(name: str, time: np.ndarray, is_vector: bool = False) -> list[str]:
    """Power is not linear in the speed, so means over a day or more cannot give a yield."""
    steps = np.diff(np.unique(time)) / np.timedelta64(DAY, "s")
    if steps.size < 2 or (days := np.median(steps)) < 0.95:
        return []
    how = "far too low, because opposite flows cancel in a mean vector" if is_vector else "too low"
    return [
        f"{name}: its time step is {days:.3g} day{'s' * bool(days > 1.005)}. "
        f"If its values are means over that time, the energy from them is {how}. "
        "Use a record with a step of a few hours at most."
    ]


def _offset_in_headings(table: Table) -> float | None:
    for heading in table.headings:
        if heading.quantity in ("time", "date", "hour"):
            if (offset := offset_in(heading.text)) is not None:
                return offset
            if heading.unit in OFFSETS or heading.name == "validtime":  # as weather models say
                return OFFSETS.get(heading.unit, 0.0)
    return table.utc_offset


def _split_timestamp(stamp: str) -> tuple[str, str]:
    """The date and the time of day."""
    stamp = stamp[:60].lower().lstrip("'")
    if not stamp.isascii():
        stamp = re.sub(r"時(\d\d)?分?$", lambda clock: f":{clock[1] or '00'}", stamp)
    if compact := COMPACT.fullmatch(stamp):
        day, hour, minute, second, zone = compact.groups("00")
        return day, f"{hour}:{minute}:{second}{zone}"
    clock = TIME_OF_DAY.search(stamp)
    if clock is None:
        return stamp, "0:00"  # a spreadsheet drops the time at midnight
    day = stamp[: clock.start()].rstrip(" ,_")
    return intern(day.removesuffix("t")), intern(stamp[clock.start() :])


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
    given, readings = (table.key("date_order") or "").replace("-", " "), {}
    for order in [given] if given else ORDERS:
        readings[order] = plain.copy()
        for at in np.flatnonzero(np.isnan(plain)):
            if given or order == "day first" or "." not in distinct[at]:  # only that one uses dots
                readings[order][at] = _midnight(distinct[at], ORDERS[order])
    if given and np.isnan(readings[given]).mean() > 0.1:
        row = days.index(distinct[int(np.isnan(readings[given]).argmax())])
        raise table.error_at(row, f'the date "{days[row]}" is not {given}', "Correct date_order.")
    fewest = min(np.isnan(reading).sum() for reading in readings.values())
    candidates = {order: one for order, one in readings.items() if np.isnan(one).sum() == fewest}
    order, notes = next(iter(candidates)), []
    has_key = hasattr(table.reading, "date_order")
    if any(
        not np.array_equal(one, candidates[order], equal_nan=True) for one in candidates.values()
    ):
        row = days.index(distinct[int(np.argmax(np.isnan(plain) & ~np.isnan(candidates[order])))])
        running = [name for name, one in candidates.items() if _runs_day_by_day(one)]
        if len(running) == 1:
            order, reason = running[0], "only then are the days consecutive"
        elif table.default_date_order in candidates:
            order, reason = (
                str(table.default_date_order),
                f"{table.file_format} writes them in this order",
            )
        else:
            cause = f'the date "{days[row]}" could be {" or ".join(candidates)}'
            choices = " or ".join(f'"{name.replace(" ", "-")}"' for name in candidates)
            raise table.error_at(row, cause, f"Set date_order to {choices}." if has_key else REMEDY)
        notes.append(
            f'{table.path.name}: dates such as "{days[row]}" are read {order}, '
            f"because {reason}.{' Set date_order to change this.' if has_key else ''}"
        )
    # A file that needs both orders has been through a spreadsheet that swapped some of its dates.
    other = {"day first": "month first", "month first": "day first"}.get(order, order)
    for at in np.flatnonzero(np.isnan(candidates[order]) & ~np.isnan(readings.get(other, plain)))[
        :1
    ]:
        cause = f'the date "{distinct[at]}" is {other}, but others are {order}'
        raise table.error_at(days.index(distinct[at]), cause, REMEDY)
    midnight_of = dict(zip(distinct, candidates[order], strict=True))
    return np.array([midnight_of[day] for day in days]), notes


def _runs_day_by_day(midnights: np.ndarray) -> bool:
    steps = np.diff(np.unique(midnights[~np.isnan(midnights)]))
    return steps.size > 0 and bool(np.median(steps) == DAY)


def _numeric_times(table: Table, stamps: list[str]) -> Times | None:
    """Timestamps that are plain numbers, such as Unix time."""

    def values(cells: list[str]) -> np.ndarray:
        return np.array([parse_ungrouped(cell) for cell in cells])

    sample = values(stamps[:: max(1, len(stamps) // 20)])
    for meaning, (low, high, unit, zero) in NUMERIC_TIMES.items():
        if np.mean((sample >= low) & (sample <= high)) > 0.5:
            counts = values(stamps)
            seconds = np.where((counts >= low) & (counts <= high), counts, np.nan) * unit + zero
            note = f"{table.path.name}: the times are plain numbers, and are read as {meaning}."
            return Times(_as_datetimes(seconds), zero == 0, [note])
    return None


def _as_datetimes(seconds: np.ndarray) -> np.ndarray:
    values = np.rint(np.nan_to_num(seconds)).astype(np.int64).astype("datetime64[s]")
    values[np.isnan(seconds)] = np.datetime64("NaT", "s")
    return values
