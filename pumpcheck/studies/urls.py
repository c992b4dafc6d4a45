from typing import Any

from django.urls import include, path

from pumpcheck.records.urls import record_urls, tool_urls
from pumpcheck.studies import views
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.tool import AnyStudyTool

_ROUTES = {
    "new/<int:pk>/": views.start,
    "<uuid:pk>/run/": views.run,
    "<uuid:pk>/files/<slug:role>/": views.upload,
    "<uuid:pk>/files/<slug:role>/original": views.original,
}


def routes_of(tool: AnyStudyTool) -> dict[str, Any]:
    takes_logs = any(slot.log_needs for slot in tool.slots.values())
    mapping = {"<uuid:pk>/files/<slug:role>/columns/": views.mapping} if takes_logs else {}
    pumps = {"<uuid:pk>/pumps/": views.name_pumps} if tool.names_pumps else {}
    results = {"<uuid:pk>/results/<str:name>": views.download} if tool.makes_files else {}
    return {**_ROUTES, **results, **mapping, **pumps, **tool.routes}


urlpatterns = [
    path(
        f"{name}/",
        include(([*record_urls(tool), *tool_urls(tool, routes_of(tool))], name)),
    )
    for name, tool in TOOLS.items()
]
