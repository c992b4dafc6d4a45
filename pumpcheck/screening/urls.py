from django.urls import path

from pumpcheck.screening import views

app_name = "screening"
urlpatterns = [
    path("", views.page, name="page"),
    path("download.pdf", views.pdf, name="pdf"),
    path("alerts/<int:pk>/", views.answer, name="answer"),
]
