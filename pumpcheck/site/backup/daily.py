"""The backup that the server makes by itself, once a day."""

import logging
import shutil
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone
from django.utils.crypto import salted_hmac
from filelock import FileLock, Timeout

from pumpcheck.system.processes import last_error_of, run_child

EVERY = timedelta(days=1)
# Backups must not fill the disk that people work on.
ROOM_FOR_BACKUPS = 3
_STAMP = "%Y-%m-%d-%H%M%S"

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Backup:
    path: Path
    made_at: datetime
    size_bytes: int

    @property
    def name(self) -> str:
        return self.path.name


class DailyBackups:
    def __init__(self) -> None:
        # What the last attempt complained of, for the admin.
        self.complaint = ""

    def kept(self) -> list[Backup]:
        """This installation's, the newest first."""
        found = []
        for path in settings.BACKUP_FOLDER.glob(_name("*")):
            try:
                made_at = datetime.strptime(path.name, _name(_STAMP)).replace(tzinfo=UTC)
                found.append(Backup(path, made_at, path.stat().st_size))
            except (ValueError, FileNotFoundError):
                continue
        return sorted(found, key=lambda backup: backup.made_at, reverse=True)

    def make_if_due(self) -> None:
        folder = settings.BACKUP_FOLDER
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(folder / ".pumpcheck-backup.lock", blocking=False):
                if self._is_due() and self._write(folder / _name(f"{timezone.now():{_STAMP}}")):
                    for backup in self.kept()[settings.BACKUPS_KEPT :]:
                        backup.path.unlink()
        except Timeout:
            pass  # another server process is at it
        except OSError as error:
            self._complain(f"{folder}: {error.strerror or error}")

    def _is_due(self) -> bool:
        """A backup from the future, made while the clock was wrong, holds nothing up."""
        now = timezone.now()
        return not any(now - EVERY < backup.made_at <= now for backup in self.kept())

    def _write(self, path: Path) -> bool:
        """In a process of its own, so that the server keeps answering."""
        sizes = [backup.size_bytes for backup in self.kept()]
        if sizes and shutil.disk_usage(path.parent).free < ROOM_FOR_BACKUPS * sizes[0]:
            self._complain(f"{path.parent}: The disk is nearly full.")
        elif error := last_error_of(run_child("pumpcheck.cli", "backup", str(path))):
            self._complain(error)
        else:
            self.complaint = ""
            logger.info("The daily backup is written: %s", path)
        return path.exists()

    def _complain(self, complaint: str) -> None:
        self.complaint = complaint
        logger.error("The daily backup: %s", complaint)


def _name(stamp: str) -> str:
    """It marks the installation, so that one started on a wrong folder deletes no other's."""
    installation = salted_hmac("backups", "", algorithm="sha256").hexdigest()[:6]
    return f"pumpcheck-{stamp}-{installation}.zip"


def shares_the_datas_disk() -> bool:
    folder = settings.BACKUP_FOLDER
    nearest = next(each for each in (folder, *folder.parents) if each.exists())
    return nearest.stat().st_dev == settings.HOME.stat().st_dev


DAILY_BACKUPS = DailyBackups()
