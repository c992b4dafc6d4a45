from django.urls import include, path

from pumpcheck.plan.views import measures, plans

plan_patterns = [
    path("", plans.first, name="first"),
    path("<int:pk>/", plans.page, name="page"),
    path("<int:pk>/download.<slug:kind>", plans.download, name="download"),
    path("<int:pk>/new/", measures.add, name="add"),
    path("measures/<int:pk>/", measures.show, name="measure"),
    path("measures/<int:pk>/edit/", measures.edit, name="edit"),
    path("measures/<int:pk>/decide/", measures.decide, name="decide"),
    path("measures/<int:pk>/verify/", measures.verify, name="verify"),
    path("measures/<int:pk>/verification/", measures.verification, name="verification"),
    path("measures/<int:pk>/verification.pdf", measures.verification_pdf, name="verification_pdf"),
]

urlpatterns = [path("plan/", include((plan_patterns, "plan")))]
