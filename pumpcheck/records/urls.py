from django.urls import URLPattern, path

from pumpcheck.records import views
from pumpcheck.records.tool import AnyTool


def record_urls(tool: AnyTool) -> list[URLPattern]:
    routes = {
        "": views.show,
        "edit/": views.edit,
        "issue/": views.issue,
        "revise/": views.revise,
        "delete/": views.delete,
        "report-<slug:language>.pdf": views.pdf,
    }
    return [
        path(f"<uuid:pk>/{route}", view, {"tool": tool}, name=view.__name__)  # type: ignore[call-overload]
        for route, view in routes.items()
    ]
