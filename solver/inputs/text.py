"""The lines of a text file, whatever saved it."""

import codecs
import re
from pathlib import Path

from kazashio.errors import InputError

LARGEST_FILE = 500 * 2**20
MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp932", "euc_jp", "gb18030", "cp1251"]
SAMPLE_BYTES = 2**16


def read_bytes(path: Path) -> bytes:
    if path.is_file() and path.stat().st_size > LARGEST_FILE:
        cause = f"it is larger than {LARGEST_FILE // 2**20} MB"
        raise InputError(path, None, cause, "Keep only the part that is needed.")
    return _read(path, LARGEST_FILE)


def read_lines(path: Path) -> list[str]:
    raw = read_bytes(path)
    encoding = _encoding(raw)
    if encoding is None:
        raise InputError(path, None, "it is not a text file", "Save the table as CSV.")
    # A byte that fits no character spoils only its own cell, which is then reported.
    text = raw.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a\0")
    if not text.strip():
        raise InputError(path, None, "the file is empty", "Give a table with a header and rows.")
    return re.split(r"\r*\n|\r", text)


def is_text(path: Path) -> bool:
    return _encoding(_read(path, SAMPLE_BYTES)) is not None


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
        raise InputError(path, None, cause, "Give a file that you may read.") from None


def _encoding(raw: bytes) -> str | None:
    """The name of the codec, or None for a file that is not text."""
    for mark, encoding in MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:1024].rstrip(b"\0")
    if b"\0" in start:  # UTF-16 with no mark has a zero beside every plain character
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if max(even, odd) < len(start) / 3 or min(even, odd) > len(start) / 50:
            return None
        return "utf-16-be" if even > odd else "utf-16-le"
    if raw.startswith(codecs.BOM_UTF8) or raw.decode("utf-8", errors="ignore").encode() == raw:
        return "utf-8"
    # A lone degree sign or superscript is too little to guess from, and nearly always Western.
    if not re.search(rb"[\x80-\xff]{2}|[\x81-\x84]", raw[:SAMPLE_BYTES]):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Only lines with letters past ASCII say anything about the code page.
    telling = [line for line in raw[:SAMPLE_BYTES].splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(telling), cp_isolation=CODE_PAGES).best() if telling else None
    return best.encoding if best else "cp1252"
