"""What a worker does with a run."""

import logging
from collections.abc import Mapping
from functools import partial
from typing import Any

import msgspec
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.layout import Layout
from pumpcheck.intake.problems import explain
from pumpcheck.jobs.models import StoppedError
from pumpcheck.records.issuing import fingerprint
from pumpcheck.reports.languages import in_every_language
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.models import Run
from pumpcheck.system.outages import retry_during_outage
from pumpcheck.tables.models import TableVersion

logger = logging.getLogger(__name__)


def calculate(run: Run) -> None:
    outcome = _outcome(
        run, lambda share, best_cost=None: run.note_soon(progress=share, best_cost=best_cost)
    )
    # On its own, so that a restart of the database does not cost the result.
    retry_during_outage(lambda: run.note(**outcome))
    logger.info("The run of study %s is %s.", run.study_id, outcome["state"])


def calculate_now(run: Run) -> None:
    """Do a run in this process, with no worker and no heartbeat."""
    run.stored.update(**_outcome(run, unwatched))


def _outcome(run: Run, progress: Progress) -> dict[str, Any]:
    study, version = run.study, TableVersion.active()
    tool = TOOLS[study.kind]
    tables = version.load(tool.tables_type)
    if fingerprint(tool, study, version) != run.fingerprint:
        raise StoppedError
    inputs = tool.evaluate(study, study.entries, version)[0].inputs
    try:
        output = tool.run(inputs, tables, study.files_by_role(), progress)
    except (InvalidInputError, FileError) as error:
        errors = in_every_language(partial(_in_words, error, tool.layout(tables)), study.country)
        return {"state": Run.State.FAILED, "errors": errors}
    results, downloads = msgspec.to_builtins(output.result), _stored(run, output.downloads)
    return {"state": Run.State.DONE, "progress": 1, "results": results, "downloads": downloads}


def _in_words(error: InvalidInputError | FileError, layout: Layout) -> list[str]:
    if isinstance(error, FileError):
        return [str(error)]
    return [explain(problem, layout.problem_texts) for problem in error.problems]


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
