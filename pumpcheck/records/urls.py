from collections.abc import Mapping
from typing import Any

from django.urls import URLPattern, path

from pumpcheck.records import views
from pumpcheck.records.tool import AnyTool

_ROUTES = {
    "<uuid:pk>/": views.show,
    "<uuid:pk>/edit/": views.edit,
    "<uuid:pk>/issue/": views.issue,
    "<uuid:pk>/revise/": views.revise,
    "<uuid:pk>/withdraw/": views.withdraw,
    "<uuid:pk>/delete/": views.delete,
    "<uuid:pk>/report-<slug:language>.pdf": views.pdf,
}


def tool_urls(tool: AnyTool, routes: Mapping[str, Any]) -> list[URLPattern]:
    """Hand the tool to each view, and name the route after the view."""
    return [path(route, view, {"tool": tool}, name=view.__name__) for route, view in routes.items()]


def record_urls(tool: AnyTool) -> list[URLPattern]:
    return tool_urls(tool, _ROUTES)
