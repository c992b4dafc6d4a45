import datetime
from dataclasses import replace

import fluids
import numpy as np
import pytest

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.core.pipes import friction_factor
from pumpcheck.intake.values import build
from pumpcheck.tools.rising_main.core.inputs import RisingMainInput
from pumpcheck.tools.rising_main.core.sediment import OperatingPoint, fit_survey, is_rising
from pumpcheck.tools.rising_main.core.study import (
    pump_of,
    quick_parts,
    solids_of,
    study_rising_main,
)
from tests.studies.support import erosion_test, settling_test
from tests.support import case

FLOWS = np.linspace(190, 610, 7)


def main(name="best-frequency", **changes):
    return build(RisingMainInput, case("rising-main", name, **changes))


def quick(name="best-frequency", **changes):
    return quick_parts(main(name, **changes), co2_kg_kwh=0.1)


def survey(height_m, noise_m, random, flows=FLOWS, month=1):
    pipe = main("bed").pipe
    heads = (
        9
        + replace(pipe, bed_height_m=height_m).head_loss_m(flows / 3600)
        + random.normal(0, noise_m, len(flows))
    )
    day = datetime.date(2025, month, 1)
    return fit_survey(
        pipe,
        [
            OperatingPoint(date=day, frequency_hz=None, flow_m3_h=q, head_m=h)
            for q, h in zip(flows, heads, strict=True)
        ],
    )


@pytest.mark.parametrize("roughness", [0, 1e-5, 1e-3, 0.05])
def test_friction_agrees_with_fluids_from_laminar_to_rough(roughness):
    for reynolds in (10, 500, 2000, 2400, 1e4, 1e5, 1e6, 1e8):
        # fluids divides the roughness by 3.7, and the method by 3.71.
        theirs = fluids.friction_factor(reynolds, roughness * 3.7 / 3.71)
        assert friction_factor(reynolds, roughness) == pytest.approx(theirs, rel=1e-8)


@pytest.mark.parametrize(("height_m", "count"), [(0.153, 7), (0.153, 4), (0.04, 7), (0, 7)])
@pytest.mark.slow
def test_the_band_covers_the_true_height_as_often_as_it_claims(height_m, count):
    random, flows = np.random.default_rng(7), np.linspace(190, 610, count)
    fits = [each for _ in range(300) if not (each := survey(height_m, 0.03, random, flows)).doubt]
    assert len(fits) > 290
    covered = np.mean([each.low_m <= height_m <= each.high_m for each in fits])
    # A clean pipe can only be missed on one side.
    assert covered == pytest.approx(0.95 if height_m else 0.975, abs=0.025)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(190, 9.5), (610, 13.6)], "too_few_points"),
        ([(400, 11.0), (401, 11.05), (399, 11.02), (400, 11.01)], "one_flow"),
        ([(190, 9.1), (330, 9.3), (470, 9.6), (610, 10.0)], "below_clean_pipe"),
        ([(190, 13), (330, 12), (470, 11), (610, 9)], "below_clean_pipe"),
        ([(190, 9), (330, 12.5), (470, 10), (610, 14)], "too_scattered"),
        ([(19, 9), (33, 30), (47, 60), (61, 100)], "beyond_any_bed"),
    ],
)
def test_data_that_supports_no_height_gets_none(points, cause):
    result = quick("bed", measurements=[{"flow_m3_h": q, "head_m": h} for q, h in points])
    assert (result.sediment_height_m, result.static_head_m, result.warnings) == (
        None,
        None,
        (cause,),
    )


@pytest.mark.parametrize(
    ("heights_mm", "rises"),
    [
        ([150, 157, 148, 160, 152, 155], False),
        ([150, 157, 148, 160, 152, 190], True),
        ([150, 156, 162, 168, 174, 180], True),
        ([180, 170, 160, 150], False),
        ([150, 151], False),
        ([150, 175], True),
    ],
)
def test_a_rise_beyond_the_scatter_is_flagged(heights_mm, rises):
    random = np.random.default_rng(3)
    assert (
        is_rising([survey(mm / 1000, 0.03, random, month=n) for n, mm in enumerate(heights_mm, 1)])
        == rises
    )


def power_readings(too_little=1.0):
    given = main()
    pump, pipe, readings = pump_of(given), replace(given.pipe, bed_height_m=0.06), []
    for hertz in (34, 38, 42, 46, 50):
        flows = np.linspace(1, 130, 100_000)
        flow = flows[
            np.abs(
                pump.curve.head_m(flows, hertz / 50) - 7 - pipe.head_loss_m(flows / 1000)
            ).argmin()
        ]
        readings.append(
            (
                {
                    "frequency_hz": hertz,
                    "power_kw": float(pump.electrical_power_kw(flow * too_little, hertz / 50)),
                },
                float(flow) * 3.6,
            )
        )
    return readings


def test_power_and_frequency_alone_give_the_height_with_a_warning():
    result = quick(measurements=[point for point, _ in power_readings()])
    assert result.sediment_height_m == pytest.approx(0.06, abs=0.001)
    assert "flow_not_calibrated" in result.warnings


def test_one_metered_point_calibrates_the_flow_from_power():
    (first, flow), *others = power_readings(0.925)
    points = [point for point, _ in others]
    assert quick(measurements=points).sediment_height_m > 0.07
    result = quick(measurements=[first | {"flow_m3_h": flow}, *points])
    assert result.flow_factor == pytest.approx(1 / 0.925, rel=1e-3)
    assert result.sediment_height_m == pytest.approx(0.06, abs=0.001)
    assert "flow_not_calibrated" not in result.warnings


@pytest.mark.parametrize(
    ("coefficients", "power_kw", "cause"),
    [
        ([0, 0.002, 30], 30.1, "power_too_flat"),
        ([-0.002, 0.3, 22], 30, "power_ambiguous"),
        ([-0.0004, 0.17, 15], 50, "power_off_curve"),
    ],
)
def test_power_that_tells_no_flow_is_refused(coefficients, power_kw, cause):
    pump = case("rising-main", "best-frequency")["pump"] | {"power_coefficients": coefficients}
    result = quick(pump=pump, measurements=[{"frequency_hz": 50, "power_kw": power_kw}] * 3)
    assert result.sediment_height_m is None
    assert {cause, "too_few_points"} <= set(result.warnings)


def test_an_unsafe_best_frequency_is_raised_or_flushed_whichever_is_cheaper():
    raised = quick(critical_shear_pa=0.5)
    assert raised.best_frequency_hz == 27.31
    assert raised.recommendation.flush is None
    assert raised.recommendation.duty.shear_pa == pytest.approx(0.5, rel=0.01)
    assert raised.recommended_frequency_hz == pytest.approx(raised.critical_frequency_hz, abs=0.011)

    flushed = quick(critical_shear_pa=1.5)
    way = flushed.recommendation
    assert (way.duty.frequency_hz, way.flush.shear_pa) == (27.31, pytest.approx(1.5, rel=0.01))
    assert way.flush_share == pytest.approx(3656 * np.pi * 0.15**2 * 365 / 600_000)
    assert 0 < flushed.saving_kwh_a < quick().saving_kwh_a


def test_a_run_up_pumps_its_share_at_the_rated_cost():
    plain, with_run_up = quick(), quick(run_up_s=30, starts_per_day=100)
    share = plain.rated.flow_m3_h * 30 / 3600 * 100 * 365 / 600_000
    assert with_run_up.saving_kwh_a == pytest.approx(plain.saving_kwh_a * (1 - share))
    assert plain.opening_frequency_hz == pytest.approx(50 * (7 / 34) ** 0.5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"static_head_m": 40}, "no_operating_point"),
        ({"static_head_m": None}, "static_head_unknown"),
        ({"critical_shear_pa": 15}, "never_safe"),
        ({"annual_volume_m3": 5e6}, "volume_beyond_pump"),
        ({"length_m": 50}, "rated_outside_range"),
        ({"frequency_today_hz": 20}, "today_outside_range"),
        ({"frequency_today_hz": 25.5}, "volume_beyond_today"),
    ],
)
def test_no_saving_is_claimed_where_the_pump_does_not_fit(changes, cause):
    result = quick(**changes)
    assert cause in result.warnings
    assert result.saving_kwh_a is None


@pytest.mark.parametrize(
    ("flow_m3_h", "growing"),
    [(40, [True] * 5), (70, [False, False, False, True, True]), (200, [False] * 5)],
)
def test_the_deposit_levels_off_only_where_the_flow_sweeps_it(flow_m3_h, growing):
    cycle = [{"minutes": 20, "flow_m3_h": flow_m3_h}, {"minutes": 17, "flow_m3_h": 0}]
    found = study_rising_main(main(length_m=500, days=3, flow_cycle=cycle), co2_kg_kwh=0).transport
    assert [each.grows for each in found.variants.values()] == growing
    assert max(each.balance_error for each in found.variants.values()) < 1e-9


def test_harsher_assumptions_can_grow_a_deposit_together_that_none_grows_alone():
    cycle = [{"minutes": 60, "flow_m3_h": 40}, {"minutes": 3, "flow_m3_h": 110}]
    result = study_rising_main(main(length_m=500, days=3, flow_cycle=cycle), co2_kg_kwh=0)
    assert [key for key, found in result.transport.variants.items() if found.grows] == [
        "all_together"
    ]
    assert "deposit_may_grow" in result.warnings


def test_the_saving_counts_against_todays_frequency():
    result = quick("already-at-37hz")
    assert result.saving_kwh_a == pytest.approx(8500, rel=0.01)
    assert result.rated_specific_energy_kwh_m3 == quick().rated_specific_energy_kwh_m3
    assert result.payback_years == pytest.approx(4000 / (0.15 * 8500), rel=0.01)
    assert result.recommended_velocity_m_s == pytest.approx(
        91.7278 / 3600 / (np.pi * 0.15**2), rel=0.01
    )
    low, high = result.saving_band_kwh_a
    assert low < quick("already-at-37hz", roughness_mm=0.5).saving_kwh_a < high


def test_a_converter_and_a_run_up_that_are_there_today_count_on_both_sides():
    terms = {"part_load_losses": True, "run_up_s": 30}
    best_hz = quick(**terms).recommended_frequency_hz
    assert quick(**terms, frequency_today_hz=best_hz).saving_kwh_a == pytest.approx(0, abs=1e-6)
    assert quick(**terms, frequency_today_hz=50).saving_kwh_a > quick(**terms).saving_kwh_a


def test_a_motor_efficiency_of_100_is_pointed_out():
    pump = case("rising-main", "best-frequency")["pump"] | {"motor_efficiency_pct": 91}
    assert "motor_efficiency_assumed" in quick().warnings
    assert "motor_efficiency_assumed" not in quick(pump=pump).warnings


def test_a_daily_flush_clears_what_a_slow_day_leaves():
    cycle = [{"minutes": 1380, "flow_m3_h": 40}, {"minutes": 60, "flow_m3_h": 250}]
    found = study_rising_main(main(length_m=500, days=3, flow_cycle=cycle), co2_kg_kwh=0).transport
    assert not found.grows
    assert max(found.variants["as_given"].deposit_over_time_kg) > 50


def test_the_published_erosion_curve_gives_the_published_stress():
    result = quick(erosion_test=erosion_test())
    assert result.erosion_fit.start_speed_rpm == pytest.approx(144, abs=0.1)
    assert result.critical_shear_pa == pytest.approx(0.148, abs=0.0005)
    assert solids_of(main(), result)[0].critical_shear_pa == result.critical_shear_pa


def test_a_settling_test_gives_the_classes():
    result = quick(settling_test=settling_test())
    fit = result.settling_fit
    assert (fit.mass_g, fit.half_time_min, fit.exponent) == pytest.approx((8, 12, 0.8), rel=1e-4)
    rate = (fit.settled_g(12.001) - fit.settled_g(11.999)) / 0.002
    assert fit.share_slower(12) == pytest.approx(1 - (4 - 12 * rate) / 10)
    classes = solids_of(main(), result)
    assert sum(each.inflow_kg_m3 for each in classes) == pytest.approx(0.35)
    assert [each.settling_rate_per_s for each in classes] == [
        pytest.approx(4 * each.velocity_m_s / (np.pi * 0.3)) for each in fit.classes
    ]


def test_a_test_that_stops_too_early_is_refused():
    with pytest.raises(InvalidInputError, match="end_not_seen"):
        quick(erosion_test=erosion_test(range(0, 181, 30)))


def test_two_surveys_of_one_date_both_show():
    def survey(head_factor, **more):
        return [
            {"date": "2025-03-01", "flow_m3_h": q, "head_m": 10 + head_factor * q**2, **more}
            for q in (100, 200, 300, 400)
        ]

    before, after = survey(9e-5, survey=1), survey(7e-5)
    given = main(measurements=after, earlier_measurements=[*before, *survey(7e-5, survey=2)])
    surveys = quick_parts(given, co2_kg_kwh=0).surveys
    assert [(each.is_earlier, len(each.points)) for each in surveys] == [(True, 4), (False, 4)]
