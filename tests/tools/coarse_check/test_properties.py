import json
import math

import msgspec
import pytest
from hypothesis import given, settings

from pumpcheck.core.fields import InvalidInputError
from pumpcheck.records.tool import Calculation
from pumpcheck.reports.charts_plotly import plotly_figure
from pumpcheck.reports.stored import StoredReport, pack
from pumpcheck.reports.text import summary
from pumpcheck.tables.models import TableVersion
from pumpcheck.tools.coarse_check.core.check import check_pump
from pumpcheck.tools.coarse_check.core.inputs import AuditInput
from pumpcheck.tools.coarse_check.core.tables import AuditTables
from pumpcheck.tools.coarse_check.report.summary import AuditReport
from tests.strategies import values_of
from tests.support import default_tables
from tests.tools.coarse_check.strategies import valid_values

TABLES = default_tables(AuditTables)
valid_inputs = valid_values.map(lambda values: AuditInput(**values))


@given(valid_inputs)
@settings(max_examples=600)
@pytest.mark.slow
def test_no_valid_input_raises_and_no_saving_exceeds_the_consumption(inputs):
    result = check_pump(inputs, TABLES)
    assert all(math.isfinite(value) for value in vars(result).values() if isinstance(value, float))
    if result.saving_kwh_a is None:
        assert result.shown_verdict != "ok"
        return
    assert 0 <= result.saving_kwh_a_low <= result.saving_kwh_a <= result.saving_kwh_a_high
    assert result.saving_kwh_a_high <= result.energy_kwh_a
    assert 0 <= result.saving_cost_a_low <= result.saving_cost_a_high <= result.cost_a
    avoidable = (result.avoidable_motor_loss_kw, result.avoidable_pump_loss_kw)
    if result.motor_efficiency is None:
        avoidable = (result.avoidable_loss_kw,)
    parts = (result.hydraulic_power_kw, result.unavoidable_loss_kw, *avoidable)
    assert min(parts) >= 0
    assert sum(parts) == pytest.approx(result.electrical_power_kw)


@given(values_of(AuditInput, ("suction_pressure_bar", "discharge_pressure_bar", "gauge_height_m")))
def test_gauges_give_a_positive_head_or_a_named_refusal(values):
    values |= {"installation": "dry", "price_per_kwh": 0.2, "measured_power_kw": 10}
    values |= {"flow_l_s": 30, "rated_speed_rpm": 2900}
    try:
        outcome = check_pump(AuditInput(**values), TABLES).head_m > 0
    except InvalidInputError as error:
        outcome = error.problems[0].code == "gauge_head_impossible"
    assert outcome


@pytest.mark.slow
def test_every_result_can_be_stored_and_reported(utility):
    version = TableVersion.active()

    @given(valid_inputs)
    @settings(max_examples=150)
    def check(inputs):
        result = check_pump(inputs, TABLES)
        stored = json.loads(json.dumps(msgspec.to_builtins(result), allow_nan=False))
        assert msgspec.convert(stored, type(result)) == result
        report = AuditReport(Calculation(inputs, TABLES, result, version))
        assert "{" not in summary(report)
        assert report.steps()
        assert report.details() or result.e_factor is None or result.doubts
        assert StoredReport(pack(report)).steps() == report.steps()
        for chart in filter(None, [report.lead_chart(), *report.charts()]):
            json.dumps(plotly_figure(chart), allow_nan=False)

    check()
