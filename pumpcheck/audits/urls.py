from django.urls import include, path

from pumpcheck.audits.tool import AUDIT
from pumpcheck.audits.views import photos, plants
from pumpcheck.records.urls import record_urls

audit_patterns = [
    *record_urls(AUDIT),
    path("<uuid:pk>/photos/", photos.gallery, name="gallery"),
    path("<uuid:pk>/photos/<uuid:photo_id>.jpg", photos.show, name="photo"),
    path("<uuid:pk>/photos/<uuid:photo_id>/delete/", photos.remove, name="remove_photo"),
]

urlpatterns = [
    path("stations/", plants.stations, name="stations"),
    path("stations/<int:pk>/", plants.station, name="station"),
    path("pumps/<int:pk>/", plants.pump, name="pump"),
    path("pumps/<int:pk>/audits/", plants.start, name="start_audit"),
    path("audits/", include((audit_patterns, "audits"))),
]
