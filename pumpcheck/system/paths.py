"""Where the product's own files, the users' data and temporary folders lie."""

import contextlib
import os
import secrets
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path

PACKAGE = Path(__file__).resolve().parent.parent
IS_CHECKOUT = not (PACKAGE / "assets").is_dir()
# A wheel carries templates/, static/ and fixtures/ inside the package.
ASSETS = PACKAGE.parent if IS_CHECKOUT else PACKAGE / "assets"
PREFIX = ".pumpcheck-scratch-"
_LOCK = "in-use.lock"
# The moment between making a folder and locking it.
_NEW_FOR_S = 2
_FOR_OTHERS = stat.S_IRWXG | stat.S_IRWXO
_OWN_ENTRIES = (
    "pumpcheck*.sqlite3*",
    "pumpcheck.moved",
    "secret-key*",
    "setup.lock",
    "mail-failure.json",
    "files",
    "static",
    "backups",
    "leftovers",
)


def package_folder(name: str) -> Path:
    """Find an installed package without paying for its import."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name)
    return Path(spec.origin).parent


def data_home() -> Path:
    named = os.environ.get("PUMPCHECK_HOME")
    return Path(named).expanduser().resolve() if named else user_data_path("pumpcheck", False)


def make_home(home: Path) -> None:
    """Private, also where someone has made it by hand."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not home.stat().st_mode & stat.S_ISVTX:  # else it is everybody's, as /tmp is
        _make_private(home)
    for path in _own_entries(home):
        _make_private(path)


def make_all_private(home: Path) -> None:
    """For the files of earlier releases, and those that someone has copied in."""
    for entry in _own_entries(home):
        for path in entry.rglob("*"):
            _make_private(path)


def keep_new_files_private() -> None:
    os.umask(_FOR_OTHERS)


def _own_entries(home: Path) -> Iterator[Path]:
    """The folder may hold other things too, which are not ours to change."""
    return (path for pattern in _OWN_ENTRIES for path in home.glob(pattern))


def _make_private(path: Path) -> None:
    # It may be gone, or another user's.
    with contextlib.suppress(FileNotFoundError, PermissionError):
        mode = path.lstat().st_mode
        if os.name == "posix" and mode & _FOR_OTHERS and not stat.S_ISLNK(mode):
            path.chmod(stat.S_IMODE(mode) & ~_FOR_OTHERS)


def secret_key(home: Path) -> str:
    make_home(home)
    path = home / "secret-key"
    with FileLock(home / "secret-key.lock"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text().strip()


@contextlib.contextmanager
def scratch_folder(inside: Path | None = None) -> Iterator[Path]:
    """A folder that goes when the block ends, or else when the next one is made beside it."""
    clear_abandoned(inside)
    with (
        tempfile.TemporaryDirectory(prefix=PREFIX, dir=inside, ignore_cleanup_errors=True) as name,
        FileLock(Path(name, _LOCK)),
    ):
        yield Path(name)


def clear_abandoned(inside: Path | None = None) -> None:
    """The system frees a dead process's lock, so a folder that can be locked has no owner."""
    for folder in (inside or Path(tempfile.gettempdir())).glob(f"{PREFIX}*"):
        with contextlib.suppress(OSError):  # in use, another user's, or cleared meanwhile
            if folder.is_symlink() or time.time() - folder.stat().st_mtime < _NEW_FOR_S:
                continue
            with FileLock(folder / _LOCK, blocking=False):
                pass
            shutil.rmtree(folder)
