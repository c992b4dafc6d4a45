"""Every kind of study, by name. A command imports only its own, and so starts sooner."""

from django.conf import settings
from django.utils.module_loading import import_string

from pumpcheck.studies.tool import AnyStudyTool

TOOLS: dict[str, AnyStudyTool] = {
    tool.name: tool for tool in map(import_string, settings.STUDY_TOOLS)
}
