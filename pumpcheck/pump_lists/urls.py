from django.urls import path

from pumpcheck.pump_lists import confirming, views

urlpatterns = [
    path("", views.upload, name="import"),
    path("confirm/", confirming.confirm, name="import_confirm"),
    path("<uuid:pk>/", confirming.progress, name="import_job"),
    path("template.<slug:kind>", views.template, name="import_template"),
]
