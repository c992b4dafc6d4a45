import uuid

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import Request, for_engineers
from pumpcheck.records.views import record_or_404
from pumpcheck.tools.coarse_check.status import is_doubted
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.pump_study.form import PROBLEM_TEXTS
from pumpcheck.tools.pump_study.tool import PUMP_STUDY


@for_engineers
@require_POST
def start(request: Request, pk: uuid.UUID) -> HttpResponse:
    audit = record_or_404(request, AUDIT, pk)
    if not audit.is_issued:
        raise Http404
    if is_doubted(audit.newest_issued()):
        messages.error(request, PROBLEM_TEXTS["audit_implausible"])
        return redirect(audit)
    return redirect(PUMP_STUDY.start(audit, request.user).url("edit"))
