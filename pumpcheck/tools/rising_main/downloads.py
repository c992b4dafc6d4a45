"""The deposit over place and time as CSV."""

from pumpcheck.tools.rising_main.core.deposits import Deposits


def deposit_csv(found: Deposits) -> bytes:
    rows = (
        f"{profile.day:g},{place_m:g},{kg_m:g}\n"
        for profile in found.profiles
        for place_m, kg_m in zip(found.places_m, profile.deposit_kg_m, strict=True)
    )
    return "".join(["day,distance_m,deposit_kg_m\n", *rows]).encode()
