"""The case directories that come with the package."""

import shutil
from pathlib import Path

from kazashio import cases
from kazashio.case.faults import nearest
from kazashio.case.json_schema import DIRECTIVE, SCHEMA_FILE
from kazashio.errors import InputError

DEFAULT = "jacksboro"
_FOLDER = Path(cases.__file__).parent


def bundled_cases() -> dict[str, str]:
    """Each case's name and description."""
    return {file.parent.name: description(file) for file in sorted(_FOLDER.glob("*/case.toml"))}


def description(file: Path) -> str:
    """The comment that opens a case file, if one does."""
    try:
        lines = file.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError):
        return ""
    first = next((line for line in lines if not line.startswith("#:")), "")
    return first.lstrip("# ") if first.startswith("#") else ""


def make_empty_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(folder, None, "it exists and is not empty", "Choose a new name.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be made ({error.strerror})"
        raise InputError(folder, None, cause, "Choose another place.") from None


def copy_bundled(name: str, folder: Path) -> Path:
    known = bundled_cases()
    if name not in known:
        remedy = nearest(name, known) or f"There are: {', '.join(known)}."
        raise InputError(None, "--from", f'no bundled case is named "{name}"', remedy)
    make_empty_folder(folder)
    for file in (_FOLDER / name).iterdir():
        if file.is_file():
            shutil.copyfile(file, folder / file.name)  # not its mode: an install may be read-only
    write_case_file(folder, (folder / "case.toml").read_text(encoding="utf-8"))
    return folder


def write_case_file(folder: Path, text: str) -> Path:
    """With the schema beside it, so that an editor completes its keys."""
    shutil.copyfile(Path(__file__).with_name(SCHEMA_FILE), folder / SCHEMA_FILE)
    (folder / "case.toml").write_text(DIRECTIVE + text, encoding="utf-8")
    return folder / "case.toml"
