from django.urls import include, path

from pumpcheck.accounts.views import choose_language
from pumpcheck.portfolio.views import plan_pdf
from pumpcheck.site import first_steps, operation, views

handler500 = views.server_error

urlpatterns = [
    path("", views.home, name="home"),
    path("admin/", views.admin_home, name="admin"),
    path("admin/first-steps/", first_steps.overview, name="first_steps"),
    path("admin/first-steps/skip/", first_steps.skip, name="skip_first_steps"),
    path("admin/first-steps/<key>/", first_steps.take_step, name="first_step"),
    path("admin/operation/", operation.overview, name="operation"),
    path("admin/backups/new/", operation.fresh_backup, name="fresh_backup"),
    path("admin/backups/<name>", operation.kept_backup, name="kept_backup"),
    path("health/", views.health, name="health"),
    path("language/", choose_language, name="set_language"),
    path("", include("pumpcheck.accounts.urls")),
    path("", include("pumpcheck.plants.urls")),
    path("", include("pumpcheck.tools.coarse_check.urls")),
    path("", include("pumpcheck.offline.urls")),
    path("studies/pump/", include("pumpcheck.tools.pump_study.urls")),
    path("plan/<int:pk>/download.pdf", plan_pdf, name="plan_pdf"),
    path("", include("pumpcheck.plan.urls")),
    path("reports/", include("pumpcheck.commission.urls")),
    path("readings/", include("pumpcheck.readings.urls")),
    path("readings/", include("pumpcheck.screening.urls")),
    path("", include("pumpcheck.api.urls")),
    path("portfolio/", include("pumpcheck.portfolio.urls")),
    path("portfolio/import/", include("pumpcheck.pump_lists.urls")),
    path("studies/", include("pumpcheck.studies.urls")),
    path("catalogue/", include("pumpcheck.catalogue.urls")),
    path("sizings/", include("sizing.urls")),
    path("admin/tables/", include("pumpcheck.tables.urls")),
]
