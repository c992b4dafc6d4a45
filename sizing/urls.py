from django.urls import path

from pumpcheck.records.urls import record_urls
from sizing import views
from sizing.tool import SIZING

app_name = "sizing"
urlpatterns = [
    path("", views.sizings, name="list"),
    path("new/", views.start, name="start"),
    path("<uuid:pk>/copy/", views.copy, name="copy"),
    path("<uuid:pk>/move/", views.move, name="move"),
    path("<uuid:pk>/compare/", views.compare, name="compare"),
    *record_urls(SIZING),
]
