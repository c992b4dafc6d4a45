"""Printing an issued utility's report: a short one at once, and a long one by a worker."""

import multiprocessing
from typing import cast

from django.db import transaction

from pumpcheck.accounts.models import User
from pumpcheck.commission.models import PrintJob, UtilityReport
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.records.files import Kind, printed_name, stored_file
from pumpcheck.reports.languages import active_locale
from pumpcheck.system.processes import yield_to_issuing

# These take a few seconds. A worker's start would add as many again.
MOST_STATIONS_AT_ONCE = 15


def is_quick(record: UtilityReport, language: str, kind: Kind) -> bool:
    assert record.inputs is not None
    assert record.results is not None
    is_short = record.results["stations"] <= MOST_STATIONS_AT_ONCE
    return bool(printed_name(record, language, kind)) or (
        is_short and not record.inputs["with_annexes"]
    )


@transaction.atomic
def start(record: UtilityReport, language: str, kind: Kind, user: User) -> PrintJob:
    """Asking twice starts one job."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    wish = {"record": record, "report_language": language, "kind": kind, "user": user}
    alike = PrintJob.objects.filter(**wish)
    alike.exclude(state__in=PrintJob.OPEN).delete()
    if not (job := alike.first()):
        job = PrintJob.objects.create(**wish, language=active_locale())
        job.wake_a_worker()
    return job


def print_report(job: PrintJob) -> None:
    if multiprocessing.parent_process():  # the worker's process for this one job
        yield_to_issuing()
    stored_file(
        COMMISSION,
        job.record,
        job.report_language,
        cast(Kind, job.kind),
        lambda share, best_cost=None: job.note_soon(progress=share),
    )
    job.note(state=PrintJob.State.DONE, progress=1)
