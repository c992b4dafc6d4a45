from django.urls import path

from pumpcheck.tables import views

app_name = "tables"
urlpatterns = [
    path("", views.version_list, name="list"),
    path("<int:number>/", views.version_page, name="version"),
    path("<int:number>/copy/", views.copy, name="copy"),
    path("<int:number>/delete/", views.delete, name="delete"),
    path("<int:number>/activate/", views.activate, name="activate"),
    path("<int:number>/tables/<slug:key>/", views.table_page, name="table"),
    path("<int:number>/tables/<slug:key>.<slug:kind>", views.download, name="download"),
]
