from django.urls import path

from pumpcheck.portfolio import views
from pumpcheck.portfolio.views import ask, fetch, progress

urlpatterns = [
    path("", views.page, name="portfolio"),
    path("download.<slug:kind>", views.download, name="portfolio_download"),
    path("downloads/new.<slug:kind>", ask, name="ask_download"),
    path("downloads/<uuid:pk>/", progress, name="download_job"),
    path("downloads/<uuid:pk>/file/", fetch, name="download_file"),
]
