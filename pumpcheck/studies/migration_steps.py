"""Entries as releases up to 1.1.0 stored them. A released step never changes."""

import re


def with_price_windows(entries: dict[str, str]) -> dict[str, str]:
    """Turn a day's rows of prices into the tariff's windows. What was typed stays as typed."""
    cells = {name: re.fullmatch(r"tariff\.(\d+)\.\w+", name) for name in entries}
    rows = sorted({int(cell[1]) for cell in cells.values() if cell})
    hours = [entries.get(f"tariff.{row}.from_hour", "") for row in rows]
    new = {name: text for name, text in entries.items() if not cells[name]}
    for index, row in enumerate(rows):
        window = {"price_per_kwh": entries.get(f"tariff.{row}.price_per_kwh", "")}
        if len(rows) > 1:
            window |= {"from_h": hours[index], "to_h": hours[(index + 1) % len(rows)]}
        elif hours[0] and not window["price_per_kwh"]:
            window["from_h"] = hours[0]
        new |= {f"tariff.windows.{index}.{name}": text for name, text in window.items() if text}
    return new
