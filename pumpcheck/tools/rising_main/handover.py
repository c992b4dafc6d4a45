"""Passes the lowest safe frequency to the same station's lift-station study."""

import uuid

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.intake.entries import as_typed
from pumpcheck.records import drafts
from pumpcheck.records.models import Record
from pumpcheck.records.views import record_or_404
from pumpcheck.reports.numbers import fixed
from pumpcheck.studies.tool import AnyStudyTool
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.lift_station.tool import LIFT_STATION


@for_engineers
@require_POST
@transaction.atomic
def hand_over(request: Request, tool: AnyStudyTool, pk: uuid.UUID) -> HttpResponse:
    study = record_or_404(request, tool, pk)
    drafts.lock(study)  # so that a second tap finds the draft of the first
    calculation = (
        tool.frozen(study)
        if study.is_issued
        else tool.evaluate(study, study.entries, TableVersion.active())[1]
    )
    if study.is_withdrawn or calculation is None or calculation.result.safe_frequency_hz is None:
        raise Http404
    if "sediment_rising" in calculation.result.warnings:  # an earlier release gave one all the same
        raise Http404
    hertz = calculation.result.safe_frequency_hz

    target: Record = LIFT_STATION.latest(study.station) or LIFT_STATION.new_study(
        study.station, request.user
    )
    drafts.lock(target)
    if target.is_issued:
        target = drafts.copy_as_draft(LIFT_STATION, target, request.user)
    entries = target.entries | {"min_frequency_hz": as_typed(hertz)}
    drafts.save_draft(target, drafts.Edit(entries, target.edit_count, ""), request.user)
    text = _("The lowest frequency of this study is now {hertz} Hz.")
    messages.success(request, text.format(hertz=fixed(hertz, 1)))
    return redirect(target.url("edit"))
