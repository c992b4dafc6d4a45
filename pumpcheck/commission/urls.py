from django.urls import path

from pumpcheck.commission import views
from pumpcheck.commission.tool import COMMISSION
from pumpcheck.records.urls import record_urls

app_name = COMMISSION.name

urlpatterns = [
    path("", views.listing, name="list"),
    path("new/<int:pk>/", views.start, name="start"),
    *(
        path(f"<uuid:pk>/report-<slug:language>.{kind}", views.download, {"kind": kind}, name=kind)
        for kind in ("pdf", "docx")
    ),
    *(route for route in record_urls(COMMISSION) if route.name != "pdf"),
    path("<uuid:pk>/photos/", views.change_photos, name="photos"),
    path("<uuid:pk>/photos/<uuid:photo_id>.jpg", views.photo, name="photo"),
    path("printing/<uuid:pk>/", views.print_job, name="print_job"),
]
