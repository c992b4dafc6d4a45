"""One child's part in the search for switching levels: it runs whatever trial it is sent."""

from collections.abc import Iterable, Iterator

from pumpcheck.tools.network.core.control.problem import Trial
from pumpcheck.tools.network.epanet.editing import SHORTEST_STEP_S, priced_day
from pumpcheck.tools.network.epanet.inp import as_text
from pumpcheck.tools.network.epanet.level_rules import lasting, with_levels
from pumpcheck.tools.network.epanet.long_run import run_days
from pumpcheck.tools.network.epanet.messages import Answer, Assignment, Terms, TrialRequest
from pumpcheck.tools.network.epanet.project import EN, opened
from pumpcheck.tools.network.epanet.survey import survey_of

# Only the map needs these, and every trial would read them again.
_DRAWING = ("COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS")


def serve_trials(
    assignment: Assignment, terms: Terms, requests: Iterable[TrialRequest]
) -> Iterator[Answer]:
    with opened(assignment.sections) as project:
        priced = priced_day(assignment.sections, project, terms)
        length_m, step_s = project.length_m, max(project.time_s(EN.EN_HYDSTEP), SHORTEST_STEP_S)
    lean = {name: lines for name, lines in priced.items() if name not in _DRAWING}
    survey = survey_of(lean, terms, assignment.sections)
    yield Answer(survey=survey)

    for request in requests:
        levels = request.trial.levels
        if request.wants_file:
            judged = Trial()
            written = lasting(
                with_levels(priced, survey, levels, length_m),
                judged.days,
                step_s=min(judged.step_s, step_s) if levels else step_s,
            )
            yield Answer(request=request.number, inp_text=as_text(written))
        else:
            sections = with_levels(lean, survey, levels, length_m)
            outcome = run_days(
                sections,
                request.trial,
                hydraulic_step_s=step_s,
                consumers=survey.consumers,
                periods=survey.periods,
            )
            yield Answer(request=request.number, outcome=outcome)
