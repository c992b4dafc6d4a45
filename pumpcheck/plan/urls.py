from django.urls import include, path

from pumpcheck.plan import views

plan_patterns = [
    path("", views.first, name="first"),
    path("<int:pk>/", views.page, name="page"),
    path("<int:pk>/download.<slug:kind>", views.download, name="download"),
    path("<int:pk>/new/", views.add, name="add"),
    path("measures/<int:pk>/", views.show, name="measure"),
    path("measures/<int:pk>/edit/", views.edit, name="edit"),
    path("measures/<int:pk>/decide/", views.decide, name="decide"),
    path("measures/<int:pk>/verify/", views.verify, name="verify"),
    path("measures/<int:pk>/verification/", views.verification, name="verification"),
    path("measures/<int:pk>/verification.pdf", views.verification_pdf, name="verification_pdf"),
]

urlpatterns = [path("plan/", include((plan_patterns, "plan")))]
