from django.urls import include, path

from pumpcheck.records.urls import record_urls
from pumpcheck.tools.coarse_check.tool import AUDIT
from pumpcheck.tools.coarse_check.views import moving, photos, plants

audit_patterns = [
    *record_urls(AUDIT),
    path("<uuid:pk>/move/", moving.move, name="move"),
    path("<uuid:pk>/photos/", photos.gallery, name="gallery"),
    path("<uuid:pk>/photos/<uuid:photo_id>.jpg", photos.show, name="photo"),
    path("<uuid:pk>/photos/<uuid:photo_id>/delete/", photos.remove, name="remove_photo"),
]

urlpatterns = [
    path("stations/", plants.stations, name="stations"),
    path("stations/<int:pk>/", plants.station, name="station"),
    path("stations/<int:pk>/comparison/", plants.comparison, name="station_report"),
    path("stations/<int:pk>/comparison.pdf", plants.comparison_pdf, name="station_pdf"),
    path("pumps/<int:pk>/", plants.pump, name="pump"),
    path("pumps/<int:pk>/audits/", plants.start, name="start_audit"),
    path("audits/", include((audit_patterns, "audits"))),
]
