"""Lists of any length, short enough for a message."""

from collections.abc import Sequence


def first_few(items: Sequence[object], most: int = 3) -> str:
    return ", ".join(map(str, items[:most])) + (", …" if len(items) > most else "")


def quoted(names: Sequence[str], most: int = 3) -> str:
    shown = ", ".join(f'"{name[:60]}"' for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def count_lines(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"1 row (line {lines[0]})"
    return f"{len(lines):,} rows (lines {first_few(lines)})"
