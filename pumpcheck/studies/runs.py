"""The life of a background run. Its row is the truth: the queue only wakes a worker."""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _
from django_q.tasks import async_task

from pumpcheck.outages import silent_before
from pumpcheck.records.drafts import lock
from pumpcheck.studies.models import Run, Study

MOST_ATTEMPTS = 2
# A worker that dies between taking a message and claiming its run takes the message with it.
RESEND_AFTER = timedelta(seconds=60)

logger = logging.getLogger(__name__)

_GAVE_UP = _("The worker stopped twice during this run. Ask your admin to look at the log.")


@transaction.atomic
def start_run(study: Study, fingerprint: str) -> None:
    lock(study)
    earlier = Run.objects.filter(study=study).first()
    if study.is_issued or (earlier and earlier.is_open and earlier.fingerprint == fingerprint):
        return
    if earlier:
        earlier.delete()
    _wake_a_worker(Run.objects.create(study=study, fingerprint=fingerprint))


def cancel_run(study: Study) -> None:
    _open_runs().filter(study=study).update(state=Run.State.CANCELLED)


def revive_runs() -> None:
    """Redo a run whose worker has gone silent, once, and then mark it failed."""
    now, silent = timezone.now(), silent_before()
    if silent is None:
        return
    for run in _open_runs().filter(heartbeat__lt=silent):
        unchanged = Run.objects.filter(pk=run.pk, state=run.state, heartbeat=run.heartbeat)
        if run.state == Run.State.WAITING:
            if now - run.heartbeat > RESEND_AFTER and unchanged.update(heartbeat=now):
                _wake_a_worker(run)
        elif run.attempt >= MOST_ATTEMPTS:
            logger.error("Study %s lost its worker again, and is marked failed.", run.study_id)
            unchanged.update(
                state=Run.State.FAILED, errors=in_every_language(lambda: [str(_GAVE_UP)])
            )
        elif unchanged.update(state=Run.State.WAITING, heartbeat=now, progress=0):
            logger.warning("Study %s lost its worker, and is redone.", run.study_id)
            _wake_a_worker(run)


def in_every_language(texts: Callable[[], Any]) -> dict[str, Any]:
    worded = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            worded[code] = texts()
    return worded


def _open_runs() -> QuerySet[Run]:
    return Run.objects.filter(state__in=(Run.State.WAITING, Run.State.RUNNING))


def _wake_a_worker(run: Run) -> None:
    # If the queue is out of reach, that is logged, and the message is sent again later.
    transaction.on_commit(
        lambda: async_task("pumpcheck.studies.tasks.execute", str(run.pk)), robust=True
    )
