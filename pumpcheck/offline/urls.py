"""The scripts in static/js name these paths too, and devices keep them across releases."""

from django.urls import path

from pumpcheck.offline import app, rounds, views

app_name = "field"
urlpatterns = [
    path("manifest.webmanifest", app.manifest, name="manifest"),
    path("service-worker.js", app.service_worker, name="service_worker"),
    path("field/", app.page, name="page"),
    path("field/pumps.json", app.pumps, name="pumps"),
    path("field/drafts.json", app.open_drafts, name="open_drafts"),
    path("field/no-connection/", app.no_connection, name="no_connection"),
    path("round/", rounds.page, name="round"),
    path("round/meters.json", rounds.meters, name="meters"),
    path("outbox/readings/", views.receive_readings, name="readings"),
    path("outbox/drafts/", views.receive_draft, name="drafts"),
    path("outbox/photos/", views.receive_photo, name="photos"),
    path("audits/<uuid:pk>/settle/", views.settle, name="settle"),
]
