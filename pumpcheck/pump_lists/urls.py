from django.urls import path

from pumpcheck.pump_lists import views

urlpatterns = [
    path("", views.upload, name="import"),
    path("confirm/", views.confirm, name="import_confirm"),
    path("<uuid:pk>/", views.progress, name="import_job"),
    path("template.<slug:kind>", views.template, name="import_template"),
]
