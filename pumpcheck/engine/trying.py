"""One child's part in the search for switching levels: it runs whatever trial it is sent."""

from collections.abc import Iterable, Iterator

from pumpcheck.core.network.control.problem import Trial
from pumpcheck.engine.editing import priced_day
from pumpcheck.engine.fortnight import run_days
from pumpcheck.engine.inp import as_text
from pumpcheck.engine.level_rules import lasting, with_levels
from pumpcheck.engine.messages import Answer, Errand, Job, Terms
from pumpcheck.engine.project import EN, opened
from pumpcheck.engine.surveying import survey_of

# Only the map needs these, and every trial would read them again.
_DRAWING = ("COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS")


def serve_trials(job: Job, terms: Terms, errands: Iterable[Errand]) -> Iterator[Answer]:
    with opened(job.sections) as project:
        priced = priced_day(job.sections, project, terms)
        has_prices = any(any(project.prices(pump)) for pump in project.pumps)
        length_m, step_s = project.length_m, project.time_s(EN.EN_HYDSTEP)
    lean = {name: lines for name, lines in priced.items() if name not in _DRAWING}
    survey = survey_of(lean, terms, has_prices=has_prices)
    yield Answer(survey=survey)

    for errand in errands:
        levels = errand.trial.levels
        if errand.wants_file:
            judged = Trial()
            written = lasting(
                with_levels(priced, survey, levels, length_m),
                judged.days,
                step_s=min(judged.step_s, step_s) if levels else step_s,
            )
            yield Answer(errand=errand.number, inp_text=as_text(written))
        else:
            sections = with_levels(lean, survey, levels, length_m)
            outcome = run_days(
                sections,
                errand.trial,
                hydraulic_step_s=step_s,
                consumers=survey.consumers,
                periods=survey.periods,
            )
            yield Answer(errand=errand.number, outcome=outcome)
