"""The results folder while a run is under way: its lock, and which flow files can be kept."""

import fcntl
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from kazashio.errors import InputError


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """The system drops the lock with its process, so a killed run leaves none behind."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock = (out / ".lock").open("w")
    except OSError as error:
        remedy = "Choose another folder with --out."
        raise InputError(out, None, f"cannot be written ({error.strerror})", remedy) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            remedy = "Wait for it, or choose another folder with --out."
            raise InputError(out, None, "another run is writing here", remedy) from None
        except OSError:
            pass  # some cluster file systems have no locks
        yield


def _fingerprint_of(path: Path) -> str | None:
    try:
        with h5py.File(path) as file:
            return str(file.attrs["fingerprint"])
    except (OSError, KeyError):
        return None


def _own_files(folder: Path) -> list[Path]:
    """Whatever else a user keeps in flow/ is left alone."""
    endings = (".h5", ".xdmf", ".partial")
    return [file for file in folder.glob("dir*_speed*") if file.suffix in endings]


class FlowFolder:
    """Where flow files go. While earlier results would be overwritten, that is flow.new/."""

    def __init__(self, out: Path, fingerprint: str, fresh: bool) -> None:
        self.final, self.fingerprint = out / "flow", fingerprint
        earlier = [file for file in _own_files(self.final) if file.suffix == ".h5"]
        differ = fresh or any(_fingerprint_of(file) != fingerprint for file in earlier)
        protect = differ and (out / "results.h5").exists()
        self.path = out / "flow.new" if protect else self.final
        self.path.mkdir(exist_ok=True)
        for file in _own_files(self.path):
            stale = file.suffix == ".h5" and _fingerprint_of(file) != fingerprint
            if fresh or stale or file.suffix == ".partial":
                file.unlink()
        shutil.rmtree(self.claims, ignore_errors=True)
        self.claims.mkdir()

    @property
    def claims(self) -> Path:
        return self.final.with_name(".claims")

    def file_of(self, name: str) -> Path:
        return self.path / f"{name}.h5"

    def claim(self, name: str) -> bool:
        """True for the first rank that asks. Groups share out tasks so, as each falls free."""
        try:
            (self.claims / name).mkdir()
        except FileExistsError:
            return False
        return True

    def finish(self, names: Iterable[str]) -> None:
        """Put the new files in place, and drop those of inflows that the case no longer has."""
        wanted, staging = tuple(names), self.final.with_name("flow.new")
        if self.path == staging:
            self.final.mkdir(exist_ok=True)
            for file in _own_files(self.final):
                file.unlink()
            for file in _own_files(staging):
                file.replace(self.final / file.name)
        for file in _own_files(self.final):
            if not file.name.startswith(wanted):
                file.unlink()
        shutil.rmtree(staging, ignore_errors=True)
        shutil.rmtree(self.claims, ignore_errors=True)
