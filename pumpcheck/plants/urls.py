from django.urls import path

from pumpcheck.plants import views

app_name = "plants"
urlpatterns = [
    path("stations/new/", views.edit_station, name="new_station"),
    path("stations/<int:pk>/edit/", views.edit_station, name="edit_station"),
    path("stations/<int:pk>/delete/", views.delete_station, name="delete_station"),
    path("stations/<int:pk>/pumps/new/", views.new_pump, name="new_pump"),
    path("pumps/<int:pk>/edit/", views.edit_pump, name="edit_pump"),
    path("pumps/<int:pk>/delete/", views.delete_pump, name="delete_pump"),
]
