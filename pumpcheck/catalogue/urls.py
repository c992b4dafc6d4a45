from django.urls import path

from pumpcheck.catalogue import tracing, views

app_name = "catalogue"
urlpatterns = [
    path("", views.types, name="list"),
    path("new/", views.edit, name="new"),
    path("import/", views.upload, name="upload"),
    path("search/", views.search, name="search"),
    path("<int:pk>/", views.edit, name="edit"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("<int:pk>/values/", views.values, name="values"),
    path("picture/", tracing.picture, name="picture"),
    path("picture/points/", tracing.points, name="points"),
]
