from django.urls import path

from pumpcheck.plants import tariff_views, views

app_name = "plants"
urlpatterns = [
    path("stations/new/", views.edit_station, name="new_station"),
    path("stations/<int:pk>/edit/", views.edit_station, name="edit_station"),
    path("stations/<int:pk>/delete/", views.delete_station, name="delete_station"),
    path("stations/<int:pk>/pumps/new/", views.new_pump, name="new_pump"),
    path("pumps/<int:pk>/edit/", views.edit_pump, name="edit_pump"),
    path("pumps/<int:pk>/delete/", views.delete_pump, name="delete_pump"),
    path("stations/<int:pk>/retire/", views.retire_station, name="retire_station"),
    path("pumps/<int:pk>/retire/", views.retire_pump, name="retire_pump"),
    path("pumps/<int:pk>/copy/", views.copy_pump, name="copy_pump"),
    path("pumps/<int:pk>/data-sheets/", views.add_data_sheets, name="add_data_sheets"),
    path("pumps/<int:pk>/data-sheets/<uuid:sheet_id>/", views.data_sheet, name="data_sheet"),
    path(
        "pumps/<int:pk>/data-sheets/<uuid:sheet_id>/delete/",
        views.delete_data_sheet,
        name="delete_data_sheet",
    ),
    path("stations/electricity/<int:pk>/", tariff_views.of_utility, name="electricity"),
    path("stations/<int:pk>/tariff/", tariff_views.of_station, name="tariff"),
]
