"""The admin's page on the running installation: its health, its backups and its mail."""

import contextlib
import logging
from datetime import timedelta

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.mail import send_mail
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from pumpcheck import __version__
from pumpcheck.accounts.access import Request, for_admins
from pumpcheck.accounts.mail import Failure, last_failure
from pumpcheck.site.backup.archive import BackupError, write_backup
from pumpcheck.site.backup.daily import DAILY_BACKUPS, EVERY, shares_the_datas_disk
from pumpcheck.site.health import MONITOR
from pumpcheck.system.outages import free_bytes
from pumpcheck.system.paths import scratch_folder

OVERDUE_AFTER = EVERY + timedelta(hours=3)
LITTLE_ROOM_BYTES = 1e9

logger = logging.getLogger(__name__)


class TestMailForm(forms.Form):
    recipient = forms.EmailField(label=gettext_lazy("Send a test mail to"))


@for_admins
def overview(request: Request) -> HttpResponse:
    form = TestMailForm(request.POST or None, initial={"recipient": request.user.email})
    if settings.SENDS_MAIL and form.is_valid() and _send_test_mail(form):
        messages.success(request, _("The mail server has taken the test mail."))
        return redirect("operation")
    backups = DAILY_BACKUPS.kept()
    context = {
        "version": __version__,
        "health": MONITOR.health(),
        "free_bytes": free_bytes(),
        "has_little_room": free_bytes() < LITTLE_ROOM_BYTES,
        "backups": backups,
        "is_overdue": bool(backups) and timezone.now() - backups[0].made_at > OVERDUE_AFTER,
        "backup_folder": settings.BACKUP_FOLDER,
        "backups_kept": settings.BACKUPS_KEPT,
        "backup_complaint": DAILY_BACKUPS.complaint,
        "shares_the_disk": shares_the_datas_disk(),
        "mail_failure": None if form.errors else last_failure(),
        "form": form if settings.SENDS_MAIL else None,
    }
    return render(request, "site/operation.html", context)


@for_admins
def kept_backup(request: Request, name: str) -> FileResponse:
    backup = next((kept for kept in DAILY_BACKUPS.kept() if kept.name == name), None)
    if backup is None:
        raise Http404
    logger.info("%s downloaded the backup %s.", request.user.username, name)
    return FileResponse(backup.path.open("rb"), as_attachment=True)


@for_admins
@require_POST
def fresh_backup(request: Request) -> HttpResponseBase:
    with contextlib.ExitStack() as until_sent:
        folder = until_sent.enter_context(scratch_folder())
        path = folder / f"pumpcheck-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
        try:
            _count, lost = write_backup(path)
        except BackupError as error:
            messages.error(request, _("No backup was written: {cause}").format(cause=error))
            return redirect("operation")
        if lost:
            lacking = _("The backup lacks {count} files that were already lost, such as {name}.")
            messages.error(request, lacking.format(count=len(lost), name=min(lost)))
        logger.info("%s downloaded a fresh backup.", request.user.username)
        file = until_sent.enter_context(path.open("rb"))
        return _PassingFile(file, until_sent.pop_all())


class _PassingFile(FileResponse):
    """A download whose folder goes once it is sent."""

    def __init__(self, file: object, clean_up: contextlib.ExitStack) -> None:
        super().__init__(file, as_attachment=True)
        self._clean_up = clean_up
        self.file_to_stream = None  # else the server takes the file, and closes only that

    def close(self) -> None:
        super().close()
        self._clean_up.close()


def _send_test_mail(form: TestMailForm) -> bool:
    text = _("This is a test from Pumpencheck at {address}. Mail works.")
    try:
        send_mail(
            _("Test mail from Pumpencheck"),
            text.format(address=settings.PUBLIC_URL),
            None,
            [form.cleaned_data["recipient"]],
        )
    except OSError as error:
        cause = Failure.of(error)
        form.add_error("recipient", _("The mail was not sent: {cause}").format(cause=cause))
        return False
    return True
