"""Text: the lines of a file in any encoding, and short lists for messages."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from kazashio.errors import InputError

MAX_FILE_BYTES = 500 * 2**20
BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp932", "euc_jp", "gb18030", "cp1251"]
JAPANESE = ("風速", "風向", "流速", "出力", "標高")
CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
SAMPLE_BYTES = 2**16


class NoTableError(InputError):
    """The file contains no known kind of table. In a folder of records, such a file is skipped."""


class ChoiceError(InputError):
    """The file holds several turbines, and the case must choose one."""

    choices: Sequence[str] = ()


def read_bytes(path: Path) -> bytes:
    if path.is_file() and path.stat().st_size > MAX_FILE_BYTES:
        cause = f"it is larger than {MAX_FILE_BYTES // 2**20} MB"
        raise InputError(path, None, cause, "Keep only the part that is needed.")
    return _read(path, MAX_FILE_BYTES)


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    return lines_of(path, read_bytes(path), encoding)


def lines_of(path: Path, raw: bytes, encoding: str | None = None) -> list[str]:
    return re.split(r"\r*\n|\r", text_of(path, raw, encoding))


def text_of(path: Path, raw: bytes, encoding: str | None = None) -> str:
    encoding = encoding or _detect_encoding(raw)
    if encoding is None:
        raise NoTableError(path, None, "it is not a text file", "Save the table as CSV.")
    # An undecodable byte affects only its own cell, which is then reported.
    text = raw.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:  # a logger that loses power leaves a run of these after a truncated row
        text = re.sub("\0{2,}", "\n", text).replace("\0", "")
    if not text or text.isspace():
        raise NoTableError(path, None, "the file is empty", "Give a table with a header and rows.")
    return text


def detected_code_page(raw: bytes) -> str | None:
    """The detected encoding, or None if the file is Unicode, which is unambiguous."""
    encoding = _detect_encoding(raw)
    return None if encoding is None or encoding.startswith("utf") else encoding


def leading_text(raw: bytes) -> str:
    """Enough of a file's text to detect its format, or "" if it is not text."""
    start = raw[:SAMPLE_BYTES]
    encoding = _detect_encoding(start)
    return start.decode(encoding, errors="replace").lstrip("\ufeff") if encoding else ""


def first_bytes(path: Path) -> bytes:
    return _read(path, SAMPLE_BYTES)


def _read(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(min(limit, path.stat().st_size or limit))
    except FileNotFoundError:
        raise InputError(path, None, "there is no such file", "Check the path.") from None
    except OSError as error:
        cause = f"it cannot be read ({error.strerror})"
        raise InputError(path, None, cause, "Check the file's permissions.") from None


def _detect_encoding(raw: bytes) -> str | None:
    """The name of the codec, or None for a file that is not text."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:1024].rstrip(b"\0")
    if b"\0" in start:  # UTF-16 without a BOM has a zero beside every ASCII character
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if max(even, odd) >= len(start) / 3 and min(even, odd) <= len(start) / 50:
            return "utf-16-be" if even > odd else "utf-16-le"
        if CONTROL.search(start) or not re.match(rb"[^\0]{8,}[\r\n]", start):
            return None
    if raw.startswith(codecs.BOM_UTF8) or _is_utf8(raw):
        return "utf-8"
    # Short Japanese headers are too little for statistical detection, but these words are reliable.
    for encoding in ("cp932", "euc_jp"):
        if any(word.encode(encoding) in raw[:SAMPLE_BYTES] for word in JAPANESE):
            return encoding
    # A lone degree sign or superscript is too little to guess from, and nearly always Western.
    if not re.search(rb"[\x80-\xff]{2}|[\x81-\x84]", raw[:SAMPLE_BYTES]):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Only lines with letters past ASCII say anything about the code page.
    non_ascii = [line for line in raw[:SAMPLE_BYTES].splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(non_ascii), cp_isolation=CODE_PAGES).best() if non_ascii else None
    return best.encoding if best else "cp1252"


def _is_utf8(raw: bytes) -> bool:
    """A stray byte, or a character that a sample cuts in two, does not make it a code page."""
    if raw.isascii():
        return True
    text = raw.decode("utf-8", errors="replace")
    wide = len(text) - len(text.encode("ascii", errors="ignore"))
    invalid = text.count("\ufffd")
    return invalid <= wide / 5 or (invalid == 1 and wide > 1 and text.endswith("\ufffd"))


def first_few(items: Sequence[object], limit: int = 3) -> str:
    return ", ".join(map(str, items[:limit])) + (", …" if len(items) > limit else "")


def quoted(names: Sequence[str], limit: int = 3) -> str:
    shown = ", ".join(f'"{name[:60]}"' for name in names[:limit])
    return shown + (f" and {len(names) - limit:,} more" if len(names) > limit else "")


def count_lines(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"1 row (line {lines[0]})"
    return f"{len(lines):,} rows (lines {first_few(lines)})"
