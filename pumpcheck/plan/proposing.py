"""Each issued study's proposals become measures."""

from collections.abc import Sequence
from typing import Any

import msgspec
from django.db import transaction
from django.utils import translation

from pumpcheck.plan.models import Measure
from pumpcheck.records.models import IN_FORCE
from pumpcheck.records.sealing import LANGUAGES
from pumpcheck.records.tool import AnyTool, Proposal
from pumpcheck.studies.catalogue import TOOLS
from pumpcheck.tools.pump_study.tool import PUMP_STUDY

PROPOSING_TOOLS: dict[str, AnyTool] = {PUMP_STUDY.name: PUMP_STUDY, **TOOLS}


@transaction.atomic
def propose(tool: AnyTool, record: Any) -> None:
    if tool.name not in PROPOSING_TOOLS:
        return
    calculation = tool.frozen(record)
    by_language: dict[str, Sequence[Proposal]] = {}
    for language in LANGUAGES:
        with translation.override(language):
            by_language[language] = tool.proposals(calculation)
    for index, proposal in enumerate(by_language[LANGUAGES[0]]):
        low, high = proposal.band_kwh_a or (None, None)
        measure = Measure(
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
            before=msgspec.to_builtins(proposal.before),
            based_on=proposal.based_on or record.issued_local.date(),
            before_audit_id=getattr(record, "audit_id", None),
            one_duty_tells=proposal.one_duty_tells,
            shifts_hours=proposal.shifts_hours,
        )
        measure.save_by(record.issued_by)


def propose_for_earlier_reports() -> None:
    """Release 1.0.0 had no plan, so its studies have proposed nothing yet."""
    have_proposed = Measure.objects.filter(source_id__isnull=False).values("source_id")
    for tool in PROPOSING_TOOLS.values():
        for record in tool.records().filter(IN_FORCE).exclude(pk__in=have_proposed):
            propose(tool, record)
