"""Page one's advice on the frequency: what to set, what it gives up, and what was assumed."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from pumpcheck.reports.numbers import exact, fixed, percent, rough, significant
from pumpcheck.reports.report import Verdict
from pumpcheck.studies.report import WORTHWHILE_SHARE
from pumpcheck.tools.rising_main.core.inputs import RisingMainInput
from pumpcheck.tools.rising_main.core.result import RisingMainResult
from pumpcheck.tools.rising_main.core.study import BAND_FRICTION_SHARE, BAND_STATIC_HEAD_M
from pumpcheck.tools.rising_main.report.wording import frequency_to_set

WATCH = gettext_lazy("Repeat the survey every three months, and watch the trend.")


def saved_share(result: RisingMainResult) -> float:
    way, today = result.recommendation, result.today
    return 1 - way.specific_energy_kwh_m3 / today.specific_energy_kwh_m3 if way and today else 0


def is_change_due(result: RisingMainResult) -> bool:
    silts_up = "today_too_slow" in result.warnings and result.today is not None
    return silts_up or saved_share(result) >= WORTHWHILE_SHARE


def answer(given: RisingMainInput, result: RisingMainResult) -> tuple[Verdict, str] | None:
    """The verdict with its next step, where there is a safe way to run."""
    if result.recommendation is None:
        return None
    if result.today is None:
        text = _("The curves point to {hertz} Hz, but do not fit how the pump runs today.")
        return Verdict(
            "warn", _("No saving can be given"), text.format(hertz=frequency_to_set(result))
        ), _("See the warnings, correct the inputs, and calculate again.")
    today_hz = fixed(result.today.duty.frequency_hz, 1)
    if not is_change_due(result):
        return Verdict(
            "good",
            _("Stay at {hertz} Hz").format(hertz=today_hz),
            _("No safe frequency saves as much as 3 %."),
        ), _("Keep the pump’s speed as it is.")
    sentences = []
    if "today_too_slow" in result.warnings:
        sentences.append(_("At today’s {today} Hz the flow is too slow to sweep the main."))
    if saved_share(result) >= WORTHWHILE_SHARE:
        sentences.append(_("The pump will need {share} less energy than at today’s {today} Hz."))
    text = " ".join(sentences).format(today=today_hz, share=percent(saved_share(result)))
    watch = WATCH if result.surveys else _("Survey the sediment before, and every three months.")
    return Verdict("water", title(given, result), text), f"{instruction(given, result)} {watch}"


def title(given: RisingMainInput, result: RisingMainResult) -> str:
    has_converter = given.frequency_today_hz is not None
    text = (
        _("Run the pump at {hertz} Hz")
        if has_converter
        else _("Fit a variable-speed drive (VFD) and run the pump at {hertz} Hz")
    )
    if result.recommendation and result.recommendation.flush:
        text = _("{advice}, with flushing runs").format(advice=text)
    return text.format(hertz=frequency_to_set(result))


def instruction(given: RisingMainInput, result: RisingMainResult) -> str:
    way = result.recommendation
    step = _("Set the VFD to {hertz} Hz, and let it speed up when the sump fills.")
    sentences = [step.format(hertz=frequency_to_set(result))]
    if way and way.run_up_share:
        step = _("Begin each run with {seconds} s at rated speed.")
        sentences.append(step.format(seconds=exact(given.run_up_s)))
    if way and way.flush:
        step = _("Set flushing runs: {count} a week, each {minutes} minutes at {hertz} Hz.")
        sentences.append(
            step.format(
                count=given.flushes_per_week,
                minutes=rough(way.flush_minutes),
                hertz=fixed(way.flush.frequency_hz, 1),
            )
        )
    return " ".join(sentences)


def changes(result: RisingMainResult) -> list[str]:
    way, today = result.recommendation, result.today
    if not (way and today):
        return []
    new, old = way.duty, today.duty
    is_slower = new.flow_m3_h < old.flow_m3_h
    sentences = []
    if saved_share(result) > 0 and is_slower:
        text = _("The saving comes from less friction: the head falls from {old} to {new} m.")
        sentences.append(text.format(old=fixed(old.head_m, 1), new=fixed(new.head_m, 1)))
    elif saved_share(result) > 0:
        sentences.append(_("The saving comes from the pump, which is more efficient at this flow."))
    flow = _("The pump delivers {new} m³/h, not {old}, at {velocity} m/s in the main.").format(
        new=significant(new.flow_m3_h),
        old=significant(old.flow_m3_h),
        velocity=fixed(new.velocity_m_s, 2),
    )
    if way.hours_per_year:
        flow += " " + _("It runs {new} hours a year, not {old}.").format(
            new=rough(way.hours_per_year), old=rough(today.hours_per_year)
        )
    if is_slower:
        flow += " " + _("In rain the sump fills sooner, unless the VFD speeds up.")
    return [*sentences, flow]


def assumptions(
    given: RisingMainInput, result: RisingMainResult, *, advises_change: bool
) -> list[str]:
    if not (result.recommendation and result.today):
        return []
    basis = _(
        "Flow and power come from the pump’s curves, on a clean main with k = {roughness} mm."
    )
    basis = basis.format(roughness=exact(given.roughness_mm))
    if advises_change and (result.saving_kwh_a or 0) > 0:
        basis += " " + _(
            "The uncertainty allows for ± {friction} of friction and ± {head} m of static head, "
            "but not for peaks of inflow."
        ).format(friction=percent(BAND_FRICTION_SHARE), head=exact(BAND_STATIC_HEAD_M))
    sentences = [basis]
    if given.frequency_today_hz is None:
        sentences.append(_("Today the pump runs at rated speed, with no VFD."))
    if given.annual_volume_m3 is None:
        sentences.append(_("No yearly volume was entered, so no yearly saving is given."))
    elif advises_change and not (given.frequency_today_hz or given.investment):
        sentences.append(_("The VFD’s cost was not entered, so no payback is given."))
    return sentences
