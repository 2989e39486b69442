"""AeroDyn's airfoil files, whose columns are known by their order and not by headings."""

import re

_COUNT = re.compile(r"\s*\d+\s+NumAlf\b", re.IGNORECASE)
_ROW = re.compile(r"\s*(?:[-+.\d][-+.\deE]*(?:[\s,]+|$)){3}")


def as_plain_table(lines: list[str]) -> list[str]:
    """Every row keeps its line, for messages. Any other file is left as it is."""
    start = next((index for index, line in enumerate(lines[:500]) if _COUNT.match(line)), None)
    if start is None:
        return lines
    rows = (_ROW.match(line) for line in lines[start + 1 :])
    cells = (row[0].replace(",", " ").split() if row else [] for row in rows)
    title = [f"# {line.partition('!')[0]}" for line in lines[:start]]
    return [*title, "angle (deg),lift,drag", *map(",".join, cells)]
