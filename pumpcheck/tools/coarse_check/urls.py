from django.urls import include, path

from pumpcheck.records.urls import record_urls
from pumpcheck.tools.coarse_check import views
from pumpcheck.tools.coarse_check.tool import AUDIT

audit_patterns = [
    *record_urls(AUDIT),
    path("<uuid:pk>/one-page-<slug:language>.pdf", views.one_page, name="one_page"),
    path("<uuid:pk>/move/", views.move, name="move"),
    path("<uuid:pk>/photos/", views.gallery, name="gallery"),
    path("<uuid:pk>/photos/<uuid:photo_id>.jpg", views.show, name="photo"),
    path("<uuid:pk>/photos/<uuid:photo_id>/delete/", views.remove, name="remove_photo"),
]

urlpatterns = [
    path("stations/", views.stations, name="stations"),
    path("stations/<int:pk>/", views.station, name="station"),
    path("pumps/<int:pk>/", views.pump, name="pump"),
    path("pumps/<int:pk>/audits/", views.start, name="start_audit"),
    path("audits/", include((audit_patterns, "audits"))),
]
