"""Whether the deposit levels off or grows, as given and under harsher assumptions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpcheck.core.arrays import Array
from pumpcheck.core.pipes import Pipe
from pumpcheck.core.progress import Progress, unwatched
from pumpcheck.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from pumpcheck.tools.rising_main.core.transport import FlowSeries, Solids, Spell, Transport

# Factors on erosion rate, settling rate and critical shear stress.
VARIANTS = {
    "as_given": (1, 1, 1),
    "weak_erosion": (0.25, 1, 1),
    "fast_settling": (1, 5, 1),
    "sticky_bed": (1, 1, 3),
    "all_together": (0.25, 5, 3),
}
# A deposit grows if this share of the solids that come in stays for good.
GROWING_SHARE = 0.001
LEAST_ROUNDS = 3
# Charts show means over this time, which evens out a pump's starts and stops.
SPELL_S = 3 * SECONDS_PER_HOUR
PLACE_POINTS = 100


@dataclass(frozen=True, kw_only=True)
class Variant:
    """Growth is that of the part of the deposit which a whole round never sweeps away."""

    grows: bool | None
    growth_kg_d: float
    deposit_kg: float
    peak_deposit_kg_m: float
    entered_kg: float
    left_kg: float
    stored_change_kg: float
    balance_error: float
    deposit_over_time_kg: tuple[float, ...]
    outlet_kg_m3: tuple[float, ...]


@dataclass(frozen=True)
class Profile:
    day: float
    deposit_kg_m: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Deposits:
    """`grows` is None where the flow series cannot tell."""

    flow_source: str
    grows: bool | None
    cell_m: float
    peak_shear_pa: float
    times_d: tuple[float, ...]
    places_m: tuple[float, ...]
    profiles: tuple[Profile, ...]
    variants: dict[str, Variant]

    def without_verdict(self) -> "Deposits":
        variants = {key: replace(variant, grows=None) for key, variant in self.variants.items()}
        return replace(self, grows=None, variants=variants)


def simulate_deposits(
    pipe: Pipe,
    flow: FlowSeries,
    classes: Sequence[Solids],
    *,
    days: float,
    flow_source: str,
    progress: Progress = unwatched,
) -> Deposits:
    """Run the transport as given, and with b/4, 5c and 3τ_crit, each alone and all together.

    The factors are those of Tränckner et al. (Rostock, 2016). The test for growth is our own.
    """
    varied = [_harsher(solids, *factors) for factors in VARIANTS.values() for solids in classes]
    transport = Transport(pipe, flow, varied)
    round_s, rounds = _rounds(flow.seconds, days)
    parts = max(round(round_s / SPELL_S), 1)

    def by_variant(values: Array) -> Array:
        return np.asarray(
            values.reshape(len(VARIANTS), len(classes), *values.shape[1:]).sum(axis=1)
        )

    cells = transport.deposit_kg_m.shape[1]
    shown = np.unique(np.linspace(0, cells - 1, PLACE_POINTS).astype(int))
    start_kg, lasting_kg, profiles = transport.stored_kg, [], []
    spells: list[Spell] = []
    for rounds_run in range(rounds):
        for part in range(parts):
            progress((rounds_run + part / parts) / rounds)
            spells.append(transport.advance(round_s / parts))
        least = np.min([spell.least_kg_m for spell in spells[-parts:]], axis=0)
        lasting_kg.append(by_variant(least).sum(axis=1) * transport.cell_m)
        profile = by_variant(spells[-1].mean_kg_m)[0, shown]
        profiles.append(Profile(round(transport.time_s / SECONDS_PER_DAY, 3), _rounded(profile)))

    deposit_kg = (
        np.array([by_variant(spell.mean_kg_m.sum(axis=1)) for spell in spells]) * transport.cell_m
    )
    outlet_kg_m3 = np.array([by_variant(spell.outlet_kg_m3) for spell in spells])
    entered, left, change = map(
        by_variant, (transport.entered_kg, transport.left_kg, transport.stored_kg - start_kg)
    )
    gain_kg = lasting_kg[-1] - lasting_kg[-2]
    variants = {
        key: Variant(
            grows=bool(gain_kg[index] > GROWING_SHARE * entered[index] / rounds + 1e-9),
            growth_kg_d=float(gain_kg[index] * SECONDS_PER_DAY / round_s),
            deposit_kg=float(deposit_kg[-1, index]),
            peak_deposit_kg_m=float(by_variant(spells[-1].mean_kg_m)[index].max()),
            entered_kg=float(entered[index]),
            left_kg=float(left[index]),
            stored_change_kg=float(change[index]),
            balance_error=float(
                abs(entered[index] - left[index] - change[index])
                / max(entered[index], left[index], 1)
            ),
            deposit_over_time_kg=_rounded(deposit_kg[:, index]),
            outlet_kg_m3=_rounded(outlet_kg_m3[:, index]),
        )
        for index, key in enumerate(VARIANTS)
    }
    return Deposits(
        flow_source=flow_source,
        grows=variants["as_given"].grows,
        cell_m=transport.cell_m,
        peak_shear_pa=float(pipe.wall_shear_pa(flow.flows_m3_s.max())),
        times_d=_rounded((np.arange(len(spells)) + 0.5) * round_s / parts / SECONDS_PER_DAY),
        places_m=_rounded((shown + 0.5) * transport.cell_m),
        profiles=tuple(profiles),
        variants=variants,
    )


def _harsher(solids: Solids, erosion: float, settling: float, shear: float) -> Solids:
    return replace(
        solids,
        erosion_rate_kg_m_s_pa=solids.erosion_rate_kg_m_s_pa * erosion,
        settling_rate_per_s=solids.settling_rate_per_s * settling,
        critical_shear_pa=solids.critical_shear_pa * shear,
    )


def _rounds(series_s: float, days: float) -> tuple[float, int]:
    """Return the length and number of rounds. A round repeats the series until a day is full."""
    round_s = series_s * math.ceil(SECONDS_PER_DAY / series_s - 1e-9)
    return round_s, max(math.ceil(days * SECONDS_PER_DAY / round_s - 1e-9), LEAST_ROUNDS)


def _rounded(values: Array) -> tuple[float, ...]:
    return tuple(values.round(5).tolist())
