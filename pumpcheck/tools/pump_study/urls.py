from django.urls import path

from pumpcheck.records.urls import record_urls
from pumpcheck.tools.pump_study import views
from pumpcheck.tools.pump_study.tool import PUMP_STUDY

app_name = PUMP_STUDY.name
urlpatterns = [path("new/<uuid:pk>/", views.start, name="start"), *record_urls(PUMP_STUDY)]
