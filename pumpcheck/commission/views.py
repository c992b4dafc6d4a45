"""The pages that the utility's report adds to those of every record."""

import uuid
from typing import cast

from django.contrib import messages
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pumpcheck.accounts.access import (
    Request,
    for_engineers,
    utilities_of,
    visible_records,
    within_reach,
)
from pumpcheck.accounts.names import clean_name
from pumpcheck.commission import printing
from pumpcheck.commission.models import PrintJob, StationPhoto, UtilityReport
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.intake.file_errors import FileError
from pumpcheck.intake.images import STORED_PIXELS, read_image
from pumpcheck.jobs.pages import cause_of_end, job_page, look_at
from pumpcheck.records import views
from pumpcheck.records.drafts import copy_as_draft, delete_attachment, lock
from pumpcheck.records.files import Kind, stored_file
from pumpcheck.records.models import IN_FORCE
from pumpcheck.records.sealing import issued_language

MOST_PHOTOS_OF_A_STATION = 12


def listing(request: Request) -> HttpResponse:
    reports = visible_records(request.user, COMMISSION.records()).filter(correction__issued_at=None)
    newest_first = list(reports.defer("entries", "results").order_by("-changed_at"))
    utilities = [
        (utility, [report for report in newest_first if report.utility_id == utility.pk])
        for utility in utilities_of(request.user)
    ]
    return render(
        request, "commission/list.html", {"utilities": utilities, "title": COMMISSION.title}
    )


@for_engineers
@require_POST
def start(request: Request, pk: int) -> HttpResponse:
    """It takes over the last report's photos and texts, but for the summary of that year."""
    utility = get_object_or_404(utilities_of(request.user), pk=pk)

    def new_draft(key: uuid.UUID) -> UtilityReport:
        last = COMMISSION.records().filter(IN_FORCE, utility=utility).order_by("issued_at").last()
        if last is None:
            return UtilityReport.objects.create(pk=key, utility=utility, changed_by=request.user)
        stations = utility.stations.values_list("pk", flat=True)
        lasting = {"instruments", *(f"stations.{each}.text" for each in stations)}
        kept = {name: text for name, text in last.entries.items() if name in lasting}
        return cast(
            UtilityReport, copy_as_draft(COMMISSION, last, request.user, id=key, entries=kept)
        )

    return views.to_new_draft(request, COMMISSION, new_draft)


@for_engineers
@require_POST
def change_photos(request: Request, pk: uuid.UUID) -> HttpResponse:
    record = views.record_or_404(request, COMMISSION, pk)
    try:
        _change_photos(request, record)
    except FileError as error:
        messages.error(request, str(error))
    return redirect(f"{record.url('edit')}#photos")


def _change_photos(request: Request, record: UtilityReport) -> None:
    uploads = request.FILES.getlist("file")
    if len(uploads) > MOST_PHOTOS_OF_A_STATION:
        raise FileError("too_many_station_photos", most=MOST_PHOTOS_OF_A_STATION)
    pictures = [read_image(each, longest_side=STORED_PIXELS, save_as="JPEG") for each in uploads]
    with transaction.atomic():
        lock(record)
        if record.is_issued:
            raise FileError("photos_issued")
        for photo in record.photos.all():
            if str(photo.pk) == request.POST.get("remove"):
                delete_attachment(photo)
        if pictures:
            station = get_object_or_404(
                record.utility.stations, pk=views.posted_count(request, "station")
            )
            if (
                record.photos.filter(station_key=station.pk).count() + len(pictures)
                > MOST_PHOTOS_OF_A_STATION
            ):
                raise FileError("too_many_station_photos", most=MOST_PHOTOS_OF_A_STATION)
            caption = clean_name(request.POST.get("caption", ""))[:200]
            for content in pictures:
                photo = StationPhoto(record=record, station_key=station.pk, caption=caption)
                photo.file.save(f"photos/{photo.pk}.jpg", ContentFile(content))


def photo(request: Request, pk: uuid.UUID, photo_id: uuid.UUID) -> FileResponse:
    found = get_object_or_404(views.record_or_404(request, COMMISSION, pk).photos, pk=photo_id)
    return FileResponse(found.file.open(), content_type="image/jpeg")


def download(request: Request, pk: uuid.UUID, language: str, kind: Kind) -> HttpResponseBase:
    record = views.issued_or_404(request, COMMISSION, pk, language)
    language = issued_language(record, language)
    # A DOCX cannot keep a stamp, so only a report in force comes as one.
    if kind == "docx" and not record.stored.filter(IN_FORCE).exists():
        raise Http404
    if not printing.is_quick(record, language, kind):
        return redirect(printing.start(record, language, kind, request.user))
    file = default_storage.open(stored_file(COMMISSION, record, language, kind))
    if kind == "pdf":
        return views.pdf_response(COMMISSION, record, language, file)
    name = views.file_name(COMMISSION, record, language, kind)
    return FileResponse(file, as_attachment=True, filename=name)


def print_job(request: Request, pk: uuid.UUID) -> HttpResponse:
    """A POST cancels."""
    own = within_reach(request.user, PrintJob.objects.filter(user=request.user), "record__utility")
    job = get_object_or_404(own, pk=pk)
    look_at(request, job)
    return job_page(
        request,
        job,
        title=COMMISSION.title,
        activity=_("Preparing the download …"),
        hint=_("You can leave this page. The report keeps the file once it is made."),
        ending="commission/printed.html",
        breadcrumbs=[(str(job.record), job.record.get_absolute_url())],
        obstacle=cause_of_end(job),
        file_url=reverse(f"commission:{job.kind}", args=[job.record_id, job.report_language]),
    )
