"""One report for each task."""

from pumpcheck.studies.network.reports.base import NetworkReport
from pumpcheck.studies.network.reports.control import ControlReport
from pumpcheck.studies.network.reports.dispatch import DispatchReport
from pumpcheck.studies.network.reports.fit import FitReport
from pumpcheck.studies.network.reports.schedule import ScheduleReport
from pumpcheck.studies.network.reports.solution import SolutionReport

REPORTS: dict[str, type[NetworkReport]] = {
    "control": ControlReport,
    "schedule": ScheduleReport,
    "dispatch": DispatchReport,
    "fit": FitReport,
    "solve": SolutionReport,
}
