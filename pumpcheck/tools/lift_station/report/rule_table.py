"""The rule as the electrician enters it, and how it did in its tests."""

from itertools import accumulate

from django.utils.translation import gettext as _

from pumpcheck.core.units import MAINS_FREQUENCY_HZ
from pumpcheck.reports.numbers import exact, fixed, significant, titled, with_unit
from pumpcheck.reports.report import Grid
from pumpcheck.tools.lift_station.core.inputs import StationInput
from pumpcheck.tools.lift_station.core.result import StationResult
from pumpcheck.tools.lift_station.core.rule import LONGEST_EMPTYING_H, Stage
from pumpcheck.tools.lift_station.core.trials import STARTS_ALLOWANCE, STARTS_FACTOR
from pumpcheck.tools.lift_station.report.advice import outcome_of
from pumpcheck.tools.lift_station.report.wording import LIMITS, TRIALS, pump_names


def rule_grids(given: StationInput, result: StationResult) -> list[Grid]:
    rule = result.scenarios["rule"]
    if rule and rule.feasible:
        return [_stages(given, result), _instructions(given, result), _trials(result)]
    return [_trials(result)]


def _names_by_type(given: StationInput, result: StationResult) -> list[list[str]]:
    names = pump_names(result)
    ends = accumulate(pump.count for pump in given.pumps)
    return [names[end - pump.count : end] for pump, end in zip(given.pumps, ends, strict=True)]


def _pumps(count: int, names: list[str]) -> str:
    if count == len(names):
        return " + ".join(names)
    return _("{count} of {names}").format(count=count, names=", ".join(names))


def _speed(rpm: float, rated_rpm: float) -> str:
    hertz = with_unit(fixed(MAINS_FREQUENCY_HZ * rpm / rated_rpm, 1), "Hz")
    return f"{hertz} ({with_unit(fixed(rpm), 'rpm')})"


def _ramp(stage: Stage, pump_type: int, rated_rpm: float) -> list[str]:
    slow, fast = (_speed(rpm[pump_type], rated_rpm) for rpm in (stage.slow_rpm, stage.fast_rpm))
    if slow == fast:
        return [slow, _("constant")]
    text = _("{speed} at {level}")
    return [
        text.format(speed=speed, level=with_unit(fixed(level_m, 2), "m"))
        for speed, level_m in ((slow, stage.slow_level_m), (fast, stage.fast_level_m))
    ]


def _stages(given: StationInput, result: StationResult) -> Grid:
    names = _names_by_type(given, result)
    rows = [
        [
            str(number),
            _pumps(count, names[pump_type]),
            fixed(stage.on_level_m, 2),
            fixed(stage.off_level_m, 2),
            *_ramp(stage, pump_type, given.pumps[pump_type].rated_speed_rpm),
        ]
        for number, stage in enumerate(result.rule, start=1)
        for pump_type, count in enumerate(stage.counts)
        if count
    ]
    header = [
        _("Stage"),
        _("Pumps running"),
        titled(_("On level"), "m"),
        titled(_("Off level"), "m"),
        _("Speed from"),
        _("Speed up to"),
    ]
    caption = [_("Levels count from the sump’s floor.")]
    if given.sump_floor_m:
        text = _("For the log’s datum, add {floor} m.")
        caption.append(text.format(floor=fixed(given.sump_floor_m, 2)))
    if len(rows) > len(result.rule):
        caption.append(_("Rows with the same stage run together."))
    is_advised = outcome_of(result).shows_saving
    title = _("The rule for the PLC") if is_advised else _("The rule for the PLC (not recommended)")
    if all(stage.slow_rpm == stage.fast_rpm for stage in result.rule):
        rows, header = [row[:-1] for row in rows], [*header[:-2], _("Speed")]
        return Grid(title, rows, header, " ".join(caption), 2)
    return Grid(title, rows, header, " ".join(caption), 2, (7, 21, 9, 9, 27, 27))


def _instructions(given: StationInput, result: StationResult) -> Grid:
    switching = _(
        "Go up one stage when the level is at or above the next stage’s on level. Go down one "
        "when it is at or below this stage’s off level. Below stage 1 all pumps are off."
    )
    rows = [[_("Switching"), switching]]
    if given.rule_delay_s:
        text = _("After each switching, wait {seconds} s before the next.")
        rows.append([_("Waiting time"), text.format(seconds=exact(given.rule_delay_s))])
    if any(stage.slow_rpm != stage.fast_rpm for stage in result.rule):
        text = _(
            "The speed follows the level in a straight line between the stage’s two points, and "
            "holds beyond them. All running pumps of a row get the same speed."
        )
        rows.append([_("Speed"), text])
    rows.append([_("Rotation"), _rotation(given)])
    if emptying := result.rule_emptying:
        speeds = zip(emptying.rpm, given.pumps, strict=True)
        minutes = round(emptying.from_hour * 60)
        text = _(
            "Each day from {time}, go up to stage {stage} and run it at {speed}, until the level "
            "is down to {level} m or {hours} h have passed. Higher stages switch as usual."
        ).format(
            time=f"{minutes // 60:02}:{minutes % 60:02}",
            stage=emptying.stage,
            speed=" / ".join(_speed(rpm, pump.rated_speed_rpm) for rpm, pump in speeds if rpm),
            level=fixed(emptying.level_m, 2),
            hours=LONGEST_EMPTYING_H,
        )
        rows.append([_("Emptying"), text])
    text = _(
        "Keep the high-level alarm and the dry-run protection. Check that neither trips between "
        "{low} and {high} m."
    ).format(low=fixed(given.min_level_m, 2), high=fixed(given.max_level_m, 2))
    rows.append([_("Protection"), text])
    return Grid(_("How the PLC runs the rule"), rows, numbers_from=2, widths=(16, 84))


def _rotation(given: StationInput) -> str:
    sentences = [
        _(
            "Of equal pumps, start the one that has been off longest, and stop the one that has "
            "run longest. No pump starts more than {starts} times an hour."
        ).format(starts=given.max_starts_per_hour)
    ]
    if given.max_run_h:
        text = _(
            "15 minutes before a pump has run for {hours} h, change to an equal one. If none is "
            "free, go down one stage."
        )
        sentences.append(text.format(hours=exact(given.max_run_h)))
    if given.max_idle_h:
        text = _(
            "15 minutes before a pump has been off for {hours} h, change to it. If no equal one "
            "runs, go up one stage once the level is above that stage’s off level."
        )
        sentences.append(text.format(hours=exact(given.max_idle_h)))
    return " ".join(sentences)


def _trials(result: StationResult) -> Grid:
    rows = [
        [
            str(TRIALS[trial.key]),
            significant(trial.days, 2),
            exact(trial.starts),
            f"{fixed(trial.min_level_m, 2)}–{fixed(trial.max_level_m, 2)}",
            significant(trial.energy_kwh_m3),
            _("No: {limits}").format(
                limits=", ".join(str(LIMITS[key]) for key in trial.broken_limits)
            )
            if trial.broken_limits
            else _("Yes"),
        ]
        for trial in result.rule_trials
    ]
    header = [
        _("Test"),
        _("Days"),
        _("Starts"),
        titled(_("Level"), "m"),
        titled(_("Specific energy"), "kWh/m³"),
        _("Passed"),
    ]
    caption = _(
        "Each test runs the table as printed, and must keep every limit. Noise may raise the "
        "starts to {factor} times as many, plus {allowance}."
    ).format(factor=exact(STARTS_FACTOR), allowance=STARTS_ALLOWANCE)
    if all(trial.key != "other_days" for trial in result.rule_trials):
        caption += " " + _("The log is too short for a test on other days.")
    return Grid(_("The rule’s tests"), rows, header, caption)
