from django.urls import include, path

from pumpcheck.audits.portfolio import views as portfolio
from pumpcheck.plan.downloads import views as downloads
from pumpcheck.plan.portfolio import PlannedPortfolio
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
_LED_BY_THE_PLAN = {"report_for": PlannedPortfolio}

urlpatterns = [
    path("plan/", include((plan_patterns, "plan"))),
    path("portfolio/", portfolio.page, _LED_BY_THE_PLAN, name="portfolio"),
    path(
        "portfolio/download.<slug:kind>",
        portfolio.download,
        _LED_BY_THE_PLAN,
        name="portfolio_download",
    ),
    path("portfolio/downloads/new.<slug:kind>", downloads.ask, name="ask_download"),
    path("portfolio/downloads/<uuid:pk>/", downloads.progress, name="download_job"),
    path("portfolio/downloads/<uuid:pk>/file/", downloads.fetch, name="download_file"),
]
