"""Tables of how often the wind blows: by speed, by direction, or by both."""

from dataclasses import replace

import numpy as np

from kazashio.inputs.climate.distributions import Histogram, Rose, SectorHistogram, WeibullRose
from kazashio.inputs.climate.record import EXAMPLE, MAX_WIND_SPEED, directions_from
from kazashio.inputs.tables.compass import bearing_of
from kazashio.inputs.tables.heading_context import SPEEDS, bin_of
from kazashio.inputs.tables.headings import Heading, listed
from kazashio.inputs.tables.table import Table
from kazashio.inputs.tables.units import SPEED, unit_key

HISTOGRAM_EXAMPLE = "speed from (m/s), hours"
ROSE_EXAMPLE = "direction, mean speed (m/s), frequency (%)"
WEIBULL_EXAMPLE = "direction, A (m/s), k, frequency (%)"
HOURS_PER_YEAR = 8760.0
SUM_TOLERANCE = 0.03  # sixteen frequencies rounded to whole percents can be off by this much
SHAPES = (0.5, 12.0)  # of Weibull's k
STATE_WEIGHTS = ("freqval", "weight", "probability of a state")  # FLORIS's, foxes's and windIO's
MAX_STATES = 150  # along each axis; more come from a record, and are rounded

Distribution = Histogram | Rose | SectorHistogram | WeibullRose


def distribution_from(table: Table) -> Distribution:
    notes = list(table.warnings)
    if table.has_any("sector", "bin"):
        return _matrix(table, notes)
    if table.has_any("scale", "shape"):
        return _weibull(table, notes)
    if not table.has_any("hours", "frequency"):
        cause = f"there is no column of time, hours or frequency among {listed(table.headings)}"
        remedy = (
            f'For a record, use the header "{EXAMPLE}" or set time_column. '
            f'For a histogram, use "{HISTOGRAM_EXAMPLE}". For a wind rose, use "{ROSE_EXAMPLE}".'
        )
        raise table.error_at(None, cause, remedy)
    if not table.has("direction"):
        edges = _edges(table, notes)
        hours = _hours(table) if table.has("hours") else HOURS_PER_YEAR * _fractions(table, notes)
        return Histogram(edges, hours, warnings=tuple(notes))
    if table.has("speed", "frequency") and table.heading("frequency").name in STATE_WEIGHTS:
        return _states(table, notes)
    cells = table.cells("direction")
    is_long = len(set(cells)) <= len(cells) / 2 or table.has_any("speed from", "speed to")
    return _by_row(table, notes) if is_long else _rose(table, notes)


def _edges(table: Table, notes: list[str]) -> np.ndarray:
    edges = _stated_edges(table, notes)
    if edges[-2] > MAX_WIND_SPEED:
        raise table.error_at(
            -1, f"a wind speed of {edges[-2]:g} m/s is not plausible", "Set speed_unit."
        )
    return edges


def _ranges(table: Table, texts: list[str], factor: float) -> np.ndarray:
    """The edges of bins written as "0-1", "1-2", … ">25"."""
    lower, upper = np.array([bin_of(text) or (None, None) for text in texts], float).T
    edges = np.append(lower, upper[-1])
    if len(texts) > 1 and np.isnan(edges[-1]):
        edges[-1] = 2 * lower[-1] - lower[-2]
    for at in np.flatnonzero(~(np.diff(edges) > 0) | np.append(upper[:-1] != lower[1:], False))[:1]:
        cause = f'the bin "{texts[at][:40]}" does not end where the next begins'
        raise table.error_at(None, cause, 'List every bin in ascending order, as "0-1", "1-2".')
    return edges * factor


def _stated_edges(table: Table, notes: list[str]) -> np.ndarray:
    if table.has("speed from", "speed to"):
        lower, upper = table.rising("speed from"), table.rising("speed to")
        meets = np.append(np.isclose(upper[:-1], lower[1:]), upper[-1] > lower[-1])
        if not meets.all():
            cause = "this bin does not end where the next begins"
            raise table.error_at(
                meets.argmin(), cause, "List every bin, with 0 hours if necessary."
            )
        return np.append(lower, upper[-1])
    if table.has("speed from"):
        lower = table.rising("speed from")
        return np.append(lower, 2 * lower[-1] - lower[-2])
    if table.has("speed to"):
        upper = table.rising("speed to")
        return np.append(max(0.0, 2 * upper[0] - upper[1]), upper)

    table.require("speed", example=HISTOGRAM_EXAMPLE)
    if bin_of(table.cells("speed")[0]):
        return _ranges(table, table.cells("speed"), table.factor("speed"))
    # A bare "speed" is clear only where the first bin shows how it starts from zero.
    speed = table.rising("speed")
    width = speed[1] - speed[0]
    if np.allclose(speed, width * (np.arange(len(speed)) + 0.5)):
        return width * np.arange(len(speed) + 1)
    if speed[0] == 0:
        notes.append(
            f"{table.path.name}: each speed is read as the lower edge of its bin. "
            'Name the column "speed from" to say so, or give "speed from" and "speed to".'
        )
        return np.append(speed, 2 * speed[-1] - speed[-2])
    cause = "the speeds could be the lower edges, the centres or the upper edges of the bins"
    raise table.error_at(None, cause, 'Name the column "speed from" or "speed to".')


def _bearings(table: Table, notes: list[str]) -> np.ndarray:
    """Each row's direction, which may be given by the number of its sector."""
    cells, direction = table.cells("direction"), directions_from(table)
    for row in np.flatnonzero(np.isnan(direction))[:1]:
        remedy = (
            "Give degrees from 0 to 360 or a point such as NNE. Distribute calms among the sectors."
        )
        raise table.error_at(row, f'"{cells[row][:40]}" is not a direction', remedy)
    numbers = table.numbers("direction")
    distinct = np.unique(numbers)
    if 4 <= len(distinct) <= 72 and distinct[0] <= 1 and (np.diff(distinct) == 1).all():
        notes.append(
            f"{table.path.name}: the directions are read as the numbers of {len(distinct)} sectors,"
            " clockwise, with the first centred on north. Set direction_offset to rotate them."
        )
        return (direction - numbers + (numbers - distinct[0]) * 360 / len(distinct)) % 360
    return direction


def _sectors(table: Table, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The rising directions of a table with a row for each, and the order of its rows."""
    direction = _bearings(table, notes)
    order = np.argsort(direction, kind="stable")
    for row in order[1:][np.diff(direction[order]) == 0][:1]:
        cause = f"the direction {table.cells('direction')[row]} is listed twice"
        raise table.error_at(row, cause, "Give one row for each sector.")
    return direction[order], order


def _rose(table: Table, notes: list[str]) -> Rose:
    table.require("speed", example=ROSE_EXAMPLE)
    direction, order = _sectors(table, notes)
    speed, weight = _mean_speeds(table, "speed"), _weights(table, notes)
    return Rose(direction, speed[order], weight[order], warnings=tuple(notes))


def _weibull(table: Table, notes: list[str]) -> WeibullRose:
    table.require("direction", "scale", "shape", example=WEIBULL_EXAMPLE)
    if not table.has("hours"):
        table.require("frequency", example=WEIBULL_EXAMPLE)
    direction, order = _sectors(table, notes)
    scale, shape = _mean_speeds(table, "scale"), table.complete("shape")
    weight = _weights(table, notes)
    has_wind, is_odd = weight > 0, (scale == 0) | (shape < SHAPES[0]) | (shape > SHAPES[1])
    for row in np.flatnonzero(has_wind & is_odd)[:1]:
        cause = (
            f"A = {scale[row]:g} m/s with k = {shape[row]:g} is not a plausible Weibull "
            "distribution"
        )
        raise table.error_at(
            row, cause, f"Give A above 0, and k from {SHAPES[0]:g} to {SHAPES[1]:g}."
        )
    # A sector with no wind still needs a curve that can be evaluated.
    scale, shape = np.where(has_wind, scale, 1.0)[order], np.where(has_wind, shape, 2.0)[order]
    height = table.heading("scale").height
    return WeibullRose(direction, scale, shape, weight[order], warnings=tuple(notes), height=height)


def _by_row(table: Table, notes: list[str]) -> SectorHistogram:
    """A row for each sector and bin. Those left out have no wind."""
    column = next((one for one in sorted(SPEEDS, reverse=True) if table.has(one)), "speed")
    table.require(column, example=f"direction, {HISTOGRAM_EXAMPLE}")
    ranges = [bin_of(cell) for cell in table.cells(column)]
    speeds = [one[0] for one in ranges if one] if all(ranges) else table.complete(column)
    _, firsts, bins = np.unique(speeds, return_index=True, return_inverse=True)
    edges = _edges(table.take_rows(firsts), notes)
    direction, sectors = np.unique(_bearings(table, notes), return_inverse=True)
    places = sectors * len(firsts) + bins
    for row in np.setdiff1d(np.arange(len(places)), np.unique(places, return_index=True)[1])[:1]:
        raise table.error_at(row, "this sector and bin are listed twice", "Give one row for each.")
    frequency = np.zeros((len(direction), len(firsts)))
    frequency[sectors, bins] = _weights(table, notes)
    height = table.heading(column).height
    return SectorHistogram(direction, edges, frequency, warnings=tuple(notes), height=height)


def _states(table: Table, notes: list[str]) -> SectorHistogram:
    """Each row is a speed and a direction that occur. Its bin is centred on that speed."""
    speed, bearing = _mean_speeds(table, "speed"), _bearings(table, notes)
    if len(np.unique(speed)) > MAX_STATES:
        speed = np.rint(speed * 4) / 4
    if len(np.unique(bearing)) > 360:
        bearing = np.rint(bearing / 5) * 5 % 360
    direction, sectors = np.unique(bearing, return_inverse=True)
    speeds, bins = np.unique(speed, return_inverse=True)
    gaps = np.diff(speeds, prepend=-np.inf, append=np.inf)
    half = np.minimum(gaps[:-1], gaps[1:]) / 2 if len(speeds) > 1 else np.full(1, 0.005)
    half = np.minimum(half, np.maximum(speeds, 0.005))
    lower, upper = np.maximum(speeds - half, 0).round(6), (speeds + half).round(6)
    edges, weight = np.union1d(lower, upper), table.complete("frequency", minimum=0)
    if not weight.any():
        raise table.error_at(None, "the frequencies are all zero", "Give the weight of each row.")
    frequency = np.zeros((len(direction), len(edges) - 1))
    np.add.at(frequency, (sectors, np.searchsorted(edges, lower)[bins]), weight / weight.sum())
    height = table.heading("speed").height
    return SectorHistogram(direction, edges, frequency, warnings=tuple(notes), height=height)


def _matrix(table: Table, notes: list[str]) -> SectorHistogram:
    """Sectors across and speeds down, or the reverse. Cells are hours, counts or fractions."""
    across = table.positions("sector") or table.positions("bin")
    texts = [table.headings[at].text for at in across]
    counts = np.array([_counts(table, at) for at in across])
    if table.has("sector"):
        edges = _edges(table, notes)
        bearings = [f"{bearing_of(text):f}" for text in texts]
        headings, lines = [Heading("sector", "direction")], [table.header_line] * len(texts)
        table = replace(
            table, headings=headings, columns={0: bearings}, lines=lines, default_mark="."
        )
    else:
        table.require("direction", example="direction, 0-1, 1-2, 2-3")
        unit = unit_key(table.key("speed_unit") or "m/s")
        edges, counts = _ranges(table, texts, SPEED[unit]), counts.T
    direction, order = _sectors(table, notes)
    totals = counts.sum(axis=1)
    if not totals.any():
        raise table.error_at(
            None, "the frequencies are all zero", "Give the time spent in each cell."
        )
    if any(np.allclose(totals, whole, rtol=SUM_TOLERANCE) for whole in (1, 100, 1000)):
        if not table.has("frequency"):
            cause = (
                "each sector sums to the same total, so the frequencies of the sectors are unknown"
            )
            remedy = "Give each cell as a fraction of the total time, or in hours."
            raise table.error_at(None, cause, remedy)
        counts = counts * (_fractions(table, notes) / totals)[:, None]
    return SectorHistogram(direction, edges, counts[order] / counts.sum(), warnings=tuple(notes))


def _counts(table: Table, at: int) -> np.ndarray:
    cells = table.columns[at]
    counts = table.parsed([cell if cell.strip("-") else "0" for cell in cells], "frequency")
    for row in np.flatnonzero(~(counts >= 0))[:1]:
        cause = f'{cells[row][:40]!r} is not a frequency under "{table.headings[at].text}"'
        raise table.error_at(row, cause, "Correct it.")
    return counts


def _mean_speeds(table: Table, quantity: str) -> np.ndarray:
    speed = table.complete(quantity, minimum=0)
    if speed.max() > MAX_WIND_SPEED:
        cause = f"a mean wind speed of {speed.max():g} m/s is not plausible"
        raise table.error_at(speed.argmax(), cause, "Correct it, or set speed_unit.")
    return speed


def _weights(table: Table, notes: list[str]) -> np.ndarray:
    weight = _fractions(table, notes) if table.has("frequency") else _hours(table)
    return weight / weight.sum()


def _hours(table: Table) -> np.ndarray:
    hours = table.complete("hours", minimum=0)
    if not hours.any():
        raise table.error_at(None, "the hours are all zero", "Give the hours spent in each row.")
    return hours


def _fractions(table: Table, notes: list[str]) -> np.ndarray:
    fractions = table.complete("frequency", minimum=0)
    total = fractions.sum()
    whole = 1000 if total > 500 else 100 if total > 10 else 1
    miss = abs(total / whole - 1)
    if miss > SUM_TOLERANCE + 1e-9:
        cause = f"the frequencies sum to {total:.4g}, not to 100% or 1"
        raise table.error_at(None, cause, "Look for a missing row or a mistyped number.")
    if miss > 0.005:
        notes.append(
            f"{table.path.name}: the frequencies sum to {total:.4g}. They are scaled to {whole}."
        )
    return fractions / total
