"""What a worker does with a run."""

import logging
import threading
from collections.abc import Callable, Mapping
from typing import Any

import msgspec
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import DatabaseError, InterfaceError, connection
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.intake.problems import FileError, explain
from pumpcheck.outages import (
    DATABASE_IS_AWAY,
    DISK_IS_FULL,
    drop_connection,
    is_disk_full,
    patiently,
)
from pumpcheck.records.issuing import fingerprint
from pumpcheck.studies.catalogue import TOOLS
from pumpcheck.studies.models import Run
from pumpcheck.studies.runs import in_every_language
from pumpcheck.studies.tool import StudyTables
from pumpcheck.tables.models import TableVersion

logger = logging.getLogger(__name__)


class StoppedError(Exception):
    """The run was cancelled, replaced or given to another worker."""


class Heartbeat(threading.Thread):
    """Tells the database that the worker lives, however long one step of the work takes."""

    def __init__(self, mine: QuerySet[Run]) -> None:
        super().__init__(daemon=True)
        self.mine, self.share = mine, 0.0
        self.best_cost: float | None = None
        self.finished = threading.Event()

    def progress(self, share: float, best_cost: float | None = None) -> None:
        self.share, self.best_cost = share, best_cost
        if self.finished.is_set():
            raise StoppedError

    def run(self) -> None:
        while not self.finished.wait(min(1, settings.RUN_SILENCE_S / 5)):
            try:
                if not self.mine.update(
                    heartbeat=timezone.now(), progress=self.share, best_cost=self.best_cost
                ):
                    self.finished.set()
            except (DatabaseError, InterfaceError) as error:
                logger.warning("A run's heartbeat could not be written: %s", error)
                drop_connection()
        connection.close()


def execute(run_id: str) -> None:
    """A message may come twice or late. Only the worker that claims the run does it."""
    waiting = Run.objects.filter(pk=run_id, state=Run.State.WAITING)
    if not waiting.update(
        state=Run.State.RUNNING, attempt=F("attempt") + 1, heartbeat=timezone.now()
    ):
        return
    run = Run.objects.get(pk=run_id)
    mine = Run.objects.filter(pk=run_id, state=Run.State.RUNNING, attempt=run.attempt)
    heartbeat = Heartbeat(mine)
    heartbeat.start()
    try:
        outcome = patiently(lambda: _outcome(run, heartbeat.progress))
        patiently(lambda: mine.update(**outcome))
        logger.info("The run of study %s is %s.", run.study_id, outcome["state"])
    except StoppedError:
        patiently(lambda: mine.update(state=Run.State.CANCELLED))
    finally:
        heartbeat.finished.set()


def calculate_now(run: Run) -> None:
    """Do a run in this process, with no worker and no heartbeat."""
    Run.objects.filter(pk=run.pk).update(**_outcome(run, unwatched))


def _file_errors(action: Callable[[], object]) -> list[str]:
    """A file's error is worded where it arises, so each language needs a try of its own."""
    try:
        action()
    except FileError as error:
        return [str(error)]
    return []


def _outcome(run: Run, progress: Progress) -> dict[str, Any]:
    study, version = run.study, TableVersion.active()
    tool, tables = TOOLS[study.kind], version.load(StudyTables)
    files = study.files_by_role()
    if fingerprint(tool, study, version) != run.fingerprint:
        raise StoppedError
    inputs = tool.evaluate(study, study.entries, version)[0].inputs

    def failed(texts: Callable[[], list[str]]) -> dict[str, Any]:
        return {"state": Run.State.FAILED, "errors": in_every_language(texts)}

    try:
        output = tool.run(inputs, tables, files, progress)
        downloads = _stored(run, output.downloads)
    except StoppedError:
        raise
    except InvalidInputError as error:
        problems = error.problems
        return failed(
            lambda: [explain(each, tool.layout(tables).problem_texts) for each in problems]
        )
    except FileError:
        return failed(lambda: _file_errors(lambda: tool.run(inputs, tables, files, progress)))
    except Exception as error:
        if is_disk_full(error):
            logger.error("The run of study %s found the disk full.", study.pk)
            return failed(lambda: [str(DISK_IS_FULL)])
        if isinstance(error, DATABASE_IS_AWAY):
            raise
        logger.exception("The run of study %s failed.", study.pk)
        return failed(
            lambda: [
                _("The calculation failed through a fault of ours. Your admin finds it in the log.")
            ]
        )
    results = msgspec.to_builtins(output.result)
    return {"state": Run.State.DONE, "progress": 1, "results": results, "downloads": downloads}


def _stored(run: Run, downloads: Mapping[str, bytes]) -> dict[str, str]:
    """Store all of them, or none."""
    stored: dict[str, str] = {}
    try:
        for name, content in downloads.items():
            stored[name] = default_storage.save(f"studies/{run.pk}/{name}", ContentFile(content))
    except OSError:
        for name in stored.values():
            default_storage.delete(name)
        raise
    return stored
