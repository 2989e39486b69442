"""The two ways in which a command fails without a traceback."""

import traceback
from pathlib import Path


class InputError(ValueError):
    """Something that the user gave is wrong. The command line exits with status 2."""

    def __init__(self, file: Path | str | None, place: str | None, cause: str, remedy: str) -> None:
        super().__init__(file, place, cause, remedy)
        self.file, self.place, self.cause, self.remedy = file, place, cause, remedy

    def __str__(self) -> str:
        where = [str(part) for part in (self.file, self.place) if part]
        return ": ".join([*where, f"{self.cause.rstrip('.')}. {self.remedy}"])


class RunError(RuntimeError):
    """Valid input could not be run to the end. The command line exits with status 1."""


def failure_message(error: BaseException) -> str:
    """One message for what a user can correct. Anything else is a bug, and gets a traceback."""
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Use fewer cells, or fewer ranks with --ranks."
    if isinstance(error, OSError):
        return f"{error}. Correct this, and the same command continues from what is finished."
    return "".join(["A fault in kazashio; please report it.\n", *traceback.format_exception(error)])
