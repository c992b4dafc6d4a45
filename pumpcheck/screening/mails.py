"""One mail for each alert, to each manager and engineer of its utility who has an address."""

import logging
import threading

from django.conf import settings
from django.core.mail import send_mail
from django.db import connection
from django.utils import translation
from django.utils.translation import gettext as _

from pumpcheck.accounts.models import Role, User, Utility
from pumpcheck.readings.models import IS_OPEN, Alert, AlertMail, Watch, station_of
from pumpcheck.readings.plants import in_service_of
from pumpcheck.reports.languages import locale_of
from pumpcheck.reports.numbers import labelled
from pumpcheck.screening.screening import screen
from pumpcheck.screening.wording import alert_text

logger = logging.getLogger(__name__)


def send_in_the_background() -> None:
    """A slow relay must not hold up whoever sent the readings."""

    def send_and_close() -> None:
        try:
            send_alert_mails()
        finally:
            connection.close()

    if settings.SENDS_MAIL:
        threading.Thread(target=send_and_close, daemon=True).start()


def send_alert_mails() -> None:
    """What the relay does not take is tried again with the hourly housekeeping."""
    if not settings.SENDS_MAIL:
        return
    alerts = Alert.objects.filter(IS_OPEN, in_service_of(Utility.objects.all(), "watch__"))
    for alert in alerts.select_related("watch__pump__station__utility", "watch__station__utility"):
        utility = station_of(alert.watch.plant).utility
        readers = (
            utility.members.filter(is_active=True).exclude(role=Role.OPERATOR).exclude(email="")
        )
        for user in readers.exclude(pk__in=alert.mails.values("user")):
            claim, is_ours = AlertMail.objects.get_or_create(alert=alert, user=user)
            try:
                if is_ours:
                    _send(alert, user, utility)
            except OSError as error:  # SMTP's errors are of this kind too
                logger.warning("An alert was not mailed to %s: %s", user.username, error)
                claim.delete()


def _send(alert: Alert, user: User, utility: Utility) -> None:
    (screened,) = screen(Watch.objects.filter(pk=alert.watch_id), [utility])
    with translation.override(
        locale_of(user.language or utility.report_languages[0], utility.country)
    ):
        lines = [
            f"{utility} · {screened.name}",
            alert_text(screened, alert.trend),
            _("See the chart, and answer the alert:"),
            f"{settings.PUBLIC_URL}{alert.watch.plant.get_absolute_url()}#watch",
        ]
        subject = " ".join(labelled(_("Getting worse"), screened.name).split())
        send_mail(subject, "\n\n".join(lines), None, [user.email])
