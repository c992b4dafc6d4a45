"""Each issued study's proposals become measures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import translation

from pumpcheck.accounts.models import Utility
from pumpcheck.plan.models import COSTS, DECIDED, Measure
from pumpcheck.records.models import FIRST_EDITION
from pumpcheck.records.sealing import LANGUAGES
from pumpcheck.records.tool import AnyTool, Proposal
from pumpcheck.reports.languages import locale_of
from pumpcheck.studies.kinds import TOOLS
from pumpcheck.studies.scope import Scope
from pumpcheck.tools.pump_study.tool import PUMP_STUDY

PROPOSING_TOOLS: dict[str, AnyTool] = {PUMP_STUDY.name: PUMP_STUDY, **TOOLS}


_SAVINGS = ("saving_kwh_a", "saving_cost_a", "currency", "remaining_life_years", "upkeep_saved_a")
_FROM_THE_REPORT = (
    *_SAVINGS,
    "price_is_estimate",
    "source_id",
    "station_id",
    "titles",
    "instructions",
    "saving_kwh_a_low",
    "saving_kwh_a_high",
    "before",
    "based_on",
    "before_audit_id",
    "one_duty_tells",
    "shifts_hours",
)


@transaction.atomic
def propose(tool: AnyTool, record: Any) -> None:
    """A corrected or reissued report carries on its measures, with all that people put there."""
    if tool.name not in PROPOSING_TOOLS:
        return
    lock_plan(record.utility_id)
    for new in _measures_of(tool, record):
        measure = _carried_on(new, _forerunners(tool, record, new)) or new
        take_figures(measure, new)
        measure.save_by(record.issued_by)


def lock_plan(utility_id: int) -> None:
    """The whole utility, so that two people cannot approve two alternatives at once."""
    Utility.objects.select_for_update(no_key=True).get(pk=utility_id)


def take_figures(measure: Measure, newer: Measure) -> None:
    """In memory. All but what someone has typed."""
    if measure.currency != newer.currency:
        measure.edited = []
    for name in (*_FROM_THE_REPORT, *_not_edited(measure)):
        setattr(measure, name, getattr(newer, name))
    if measure.investment is not None:
        measure.subsidy = min(measure.subsidy, measure.investment)


def _not_edited(measure: Measure) -> list[str]:
    return [name for name in COSTS if name not in measure.edited]


def _forerunners(tool: AnyTool, record: Any, new: Measure) -> QuerySet[Measure]:
    """The same proposal in an earlier revision, or in a withdrawn report on the same readings."""
    withdrawn = tool.records().filter(utility=record.utility, withdrawn_at__isnull=False)
    is_reissued = Q(source_id__in=withdrawn.values("pk"), based_on=new.based_on)
    return Measure.objects.filter(
        is_reissued | Q(source_id__in=[revision.pk for revision in record.revisions()]),
        pump=new.pump,
        station=new.station,
        source_key=new.source_key,
    ).order_by("-pk")


def _carried_on(new: Measure, forerunners: Iterable[Measure]) -> Measure | None:
    """A decision applies to the figures that were seen, so it passes only to the same ones."""

    def may_pass(old: Measure) -> bool:
        figures = (*_SAVINGS, *_not_edited(old))
        return old.state not in DECIDED or all(
            getattr(old, name) == getattr(new, name) for name in figures
        )

    return max(filter(may_pass, forerunners), key=lambda old: old.state in DECIDED, default=None)


def _measures_of(tool: AnyTool, record: Any) -> Iterator[Measure]:
    calculation = tool.frozen(record)
    by_language: dict[str, Sequence[Proposal]] = {}
    for language in LANGUAGES:
        with translation.override(locale_of(language, record.country)):
            by_language[language] = tool.proposals(calculation)
    for index, proposal in enumerate(by_language[LANGUAGES[0]]):
        low, high = proposal.band_kwh_a or (None, None)
        yield Measure(
            utility=record.utility,
            pump=getattr(record, "pump", None),
            station=getattr(record, "station", None),
            source_tool=tool.name,
            source_id=record.pk,
            source_key=proposal.key,
            titles={language: found[index].title for language, found in by_language.items()},
            instructions={
                language: found[index].instruction for language, found in by_language.items()
            },
            currency=record.currency,
            saving_kwh_a=proposal.saving_kwh_a,
            saving_kwh_a_low=low,
            saving_kwh_a_high=high,
            saving_cost_a=proposal.saving_cost_a,
            investment=proposal.investment,
            subsidy=proposal.subsidy,
            life_years=proposal.life_years or calculation.tables.audit_constants.pump_life_years,
            price_is_estimate=proposal.price_is_estimate,
            remaining_life_years=proposal.remaining_life_years,
            upkeep_saved_a=proposal.upkeep_saved_a,
            before=msgspec.to_builtins(proposal.before),
            based_on=proposal.based_on or msgspec.convert(record.scope, Scope).read_from,
            before_audit_id=getattr(record, "audit_id", None),
            one_duty_tells=proposal.one_duty_tells,
            shifts_hours=proposal.shifts_hours,
        )


def find_scopes_of_earlier_studies() -> None:
    """Earlier releases stored none, and some of their advice does not hold by today's rules."""
    for tool in TOOLS.values():
        studies = tool.records().filter(issued_at__isnull=False, scope__isnull=True)
        for key in list(studies.order_by("issued_at").values_list("pk", flat=True)):
            study = tool.records().get(pk=key)
            calculation = tool.frozen(study)
            scope = tool.scope_of(study, calculation)
            has_proposed = Measure.objects.filter(source_id=key).exists()
            if study.edition == FIRST_EDITION:
                needs_new_run = has_proposed or scope.weighs_measures
            else:
                needs_new_run = has_proposed and not tool.proposals(calculation)
            scope = replace(scope, needs_new_run=needs_new_run)
            study.stored.update(scope=msgspec.to_builtins(scope))
