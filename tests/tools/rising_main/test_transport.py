import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from pumpcheck.core.pipes import Pipe
from pumpcheck.tools.rising_main.core.transport import FlowSeries, Solids, Transport

PIPE = Pipe(length_m=1000, diameter_m=0.3, roughness_m=0.00025)
FIELD = Solids(
    inflow_kg_m3=0.35,
    residual_kg_m3=0.15,
    settling_rate_per_s=0.0015,
    erosion_rate_kg_m_s_pa=0.008,
    critical_shear_pa=0.12,
)


def series(*steps):
    durations, velocities = np.array(steps, dtype=float).T
    return FlowSeries(durations, velocities * PIPE.area_m2)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.floats(1, 3000), st.floats(0, 3) | st.just(0)), min_size=1, max_size=6),
    st.floats(0, 1),
    st.floats(0, 1),
    st.floats(0, 5),
    st.sampled_from([10, 1000]),
)
def test_mass_is_conserved_and_never_negative(steps, settling, erosion, deposit, length):
    solids = replace(
        FIELD,
        settling_rate_per_s=settling,
        erosion_rate_kg_m_s_pa=erosion,
        start_deposit_kg_m=deposit,
    )
    main = Transport(
        replace(PIPE, length_m=length), series(*steps), [solids, replace(FIELD, inflow_kg_m3=0.1)]
    )
    before = main.stored_kg
    for _ in range(3):
        assert main.advance(700).least_kg_m.min() >= 0
        assert main.suspended_kg_m3.min() >= 0
        assert main.stored_kg + main.left_kg == pytest.approx(before + main.entered_kg, rel=1e-9)


def test_at_rest_half_settles_in_35_minutes():
    main = Transport(PIPE, series((60, 0)), [replace(FIELD, settling_rate_per_s=0.00033)])
    main.advance(35 * 60)
    assert main.suspended_kg_m3 - 0.15 == pytest.approx(0.1, rel=1e-3)
    assert main.deposit_kg_m == pytest.approx(0.1 * PIPE.area_m2, rel=1e-3)


def test_a_pulse_arrives_whole_after_its_travel_time():
    main = Transport(PIPE, series((250, 0.8), (100, 0)), [replace(FIELD, settling_rate_per_s=0)])
    main.suspended_kg_m3[0, :4] = 5
    outlet = {}
    while main.time_s < 2000:
        main.advance(5)
        outlet[main.time_s] = main.suspended_kg_m3[0, -1]
    # 1000 m at 0.8 m/s, with four stops of 100 s. The pulse's tail starts at the inlet.
    assert max(time for time, solids in outlet.items() if solids > 1) == pytest.approx(1650, abs=7)
    assert max(outlet.values()) == pytest.approx(5)


def test_it_converges_on_the_exact_steady_profile():
    errors = []
    for cell_m in (20, 10, 5, 2.5):
        main = Transport(PIPE, series((60, 0.13)), [FIELD], cell_m)
        main.advance(10_000)
        places = (np.arange(main.deposit_kg_m.shape[1]) + 0.5) * main.cell_m
        exact = 0.15 + 0.2 * np.exp(-0.0015 * places / 0.13)
        errors.append(np.abs(main.suspended_kg_m3[0] - exact).mean())
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < min(errors[0] / 4, 2e-4)


def test_the_deposit_converges_under_stop_and_go():
    def deposit(cell_m):
        main = Transport(PIPE, series((900, 0), (310, 0.15), (40, 0.25)), [FIELD], cell_m)
        main.advance(6 * 3600)
        return main.deposit_kg_m.sum() * main.cell_m

    coarse, usual, fine = (deposit(cell_m) for cell_m in (20, 5, 1))
    assert abs(usual - fine) < min(abs(coarse - fine), 0.01 * fine)


def test_erosion_agrees_with_the_equations_far_from_the_inlet():
    lifted = 0.008 * (PIPE.wall_shear_pa(0.5 * PIPE.area_m2) - 0.12)

    def rates(time, state):
        settled = 0.0015 * (state[0] - 0.15)
        return [lifted / PIPE.area_m2 - settled, PIPE.area_m2 * settled - lifted]

    solids, deposit = solve_ivp(rates, (0, 900), [0.35, 5], rtol=1e-9).y[:, -1]
    main = Transport(PIPE, series((60, 0.5)), [replace(FIELD, start_deposit_kg_m=5)])
    main.advance(900)
    assert main.suspended_kg_m3[0, -1] == pytest.approx(solids, rel=0.01)
    assert main.deposit_kg_m[0, -1] == pytest.approx(deposit, rel=0.01)
    assert not math.isclose(deposit, 5, rel_tol=0.2)
