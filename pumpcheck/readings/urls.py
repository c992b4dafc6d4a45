from django.urls import path

from pumpcheck.readings import views

app_name = "readings"
urlpatterns = [
    *(
        path(f"{kind}s/<int:pk>/{ending}", view, {"kind": kind}, name=kind + suffix)
        for kind in ("pump", "station")
        for ending, view, suffix in (("", views.readings, ""), ("head/", views.head, "_head"))
    ),
    path("stations/<int:pk>/labels/", views.labels, name="labels"),
    path("<int:pk>/", views.correct, name="correct"),
]
