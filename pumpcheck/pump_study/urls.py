from django.urls import path

from pumpcheck.pump_study import views
from pumpcheck.pump_study.tool import PUMP_STUDY
from pumpcheck.records.urls import record_urls

app_name = PUMP_STUDY.name
urlpatterns = [path("new/<uuid:pk>/", views.start, name="start"), *record_urls(PUMP_STUDY)]
