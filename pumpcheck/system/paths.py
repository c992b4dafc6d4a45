"""Where the product's own files and the users' data lie."""

import os
import secrets
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock
from platformdirs import user_data_path

PACKAGE = Path(__file__).resolve().parent.parent
IS_CHECKOUT = not (PACKAGE / "assets").is_dir()
# A wheel carries templates/, static/ and fixtures/ inside the package.
ASSETS = PACKAGE.parent if IS_CHECKOUT else PACKAGE / "assets"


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
    home.mkdir(mode=0o700, parents=True, exist_ok=True)


def secret_key(home: Path) -> str:
    make_home(home)
    path = home / "secret-key"
    with FileLock(home / "secret-key.lock"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text().strip()
