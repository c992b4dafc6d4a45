"""Running a station's best pump first."""

import pytest
from django.urls import reverse

from pumpcheck.plants.models import Pump
from pumpcheck.tools.coarse_check.core.order import MeasuredPump, best_orders
from pumpcheck.tools.coarse_check.station_comparison import StationComparison
from tests.support import body, issued_audit, pdf_pages, plain


def measured(name, kwh_m3, hours=2000, flow_m3_h=100, head_m=50):
    return MeasuredPump(
        name=name,
        flow_m3_h=flow_m3_h,
        needed_head_m=head_m,
        kwh_m3=kwh_m3,
        uncertainty=0.03,
        hours=hours,
    )


def test_the_best_pump_takes_the_water_and_the_other_stays_ready():
    (order,) = best_orders([measured("worn", 0.25), measured("good", 0.2)])
    assert [pump.name for pump in order.pumps] == ["good", "worn"]
    assert order.hours == pytest.approx([3948, 52])
    assert order.saving_kwh_a == pytest.approx(1948 * 100 * 0.05)
    assert order.uncertainty_kwh_a == pytest.approx(194_800 * 0.03 * (0.2**2 + 0.25**2) ** 0.5)


def test_a_small_best_pump_gets_no_more_hours_than_the_year_has():
    (order,) = best_orders([measured("small", 0.2, flow_m3_h=20), measured("large", 0.25, 3000)])
    assert sum(order.hours) == pytest.approx(8760)
    assert 20 * order.hours[0] + 100 * order.hours[1] == pytest.approx(340_000)


def test_pumps_of_other_zones_do_not_stand_in_for_each_other():
    orders = best_orders([measured("low", 0.1, head_m=25), measured("high", 0.25)])
    assert [order.saving_kwh_a for order in orders] == pytest.approx([0, 0], abs=1e-6)


def test_a_gap_inside_the_measuring_error_is_no_advice():
    (order,) = best_orders([measured("one", 0.2), measured("other", 0.205)])
    assert not order.is_certain


def test_the_report_names_the_order_the_saving_and_who_is_left_out(
    as_user, manager, engineer, pump
):
    station = pump.station
    issued_audit(pump, engineer, measured_power_kw=27)
    issued_audit(Pump.objects.create(station=station, name="P2"), engineer, measured_power_kw=22)
    Pump.objects.create(station=station, name="P3")
    first_page = pdf_pages(body(as_user(manager).get(reverse("station_pdf", args=[station.pk]))))[0]
    # 5 kW less for 3’200 − 52 hours, at CHF 0.21.
    for text in ("Run P2 first", "15’700", "3’310", "P2 → P1", "coarse check: P3"):
        assert text in first_page


def test_the_chart_names_the_heads_where_they_differ(engineer, pump):
    other = Pump.objects.create(station=pump.station, name="P2")
    issued_audit(pump, engineer, measured_power_kw=27)
    issued_audit(other, engineer, head_m=30, measured_power_kw=22)
    chart = StationComparison(pump.station).lead_chart()
    assert sorted(plain(bar.label) for bar in chart.bars) == ["P1 (50.0 m)", "P2 (30.0 m)"]
    assert "compare only pumps of about the same head" in chart.caption
