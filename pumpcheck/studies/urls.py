from django.urls import include, path

from pumpcheck.records.urls import record_urls, tool_urls
from pumpcheck.studies import views
from pumpcheck.studies.tool import TOOLS

_ROUTES = {
    "new/<int:pk>/": views.start,
    "<uuid:pk>/run/": views.run,
    "<uuid:pk>/files/<slug:role>/": views.upload,
    "<uuid:pk>/files/<slug:role>/columns/": views.mapping,
    "<uuid:pk>/files/<slug:role>/original": views.original,
    "<uuid:pk>/results/<str:name>": views.download,
}

urlpatterns = [
    path(
        f"{name}/",
        include(([*record_urls(tool), *tool_urls(tool, {**_ROUTES, **tool.routes})], name)),
    )
    for name, tool in TOOLS.items()
]
