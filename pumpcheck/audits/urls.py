from django.urls import include, path

from pumpcheck.audits.exchange import confirming
from pumpcheck.audits.exchange import views as exchange
from pumpcheck.audits.tool import AUDIT
from pumpcheck.audits.views import moving, photos, plants
from pumpcheck.records.urls import record_urls

audit_patterns = [
    *record_urls(AUDIT),
    path("<uuid:pk>/move/", moving.move, name="move"),
    path("<uuid:pk>/photos/", photos.gallery, name="gallery"),
    path("<uuid:pk>/photos/<uuid:photo_id>.jpg", photos.show, name="photo"),
    path("<uuid:pk>/photos/<uuid:photo_id>/delete/", photos.remove, name="remove_photo"),
]

urlpatterns = [
    path("portfolio/import/", exchange.upload, name="import"),
    path("portfolio/import/confirm/", confirming.confirm, name="import_confirm"),
    path("portfolio/import/<uuid:pk>/", confirming.progress, name="import_job"),
    path("portfolio/import/template.<slug:kind>", exchange.template, name="import_template"),
    path("stations/", plants.stations, name="stations"),
    path("stations/<int:pk>/", plants.station, name="station"),
    path("stations/<int:pk>/comparison/", plants.comparison, name="station_report"),
    path("stations/<int:pk>/comparison.pdf", plants.comparison_pdf, name="station_pdf"),
    path("pumps/<int:pk>/", plants.pump, name="pump"),
    path("pumps/<int:pk>/audits/", plants.start, name="start_audit"),
    path("audits/", include((audit_patterns, "audits"))),
]
