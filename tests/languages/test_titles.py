"""Whatever a release or a language has called a column, it imports again."""

import json
from collections import defaultdict

import pytest
from django.utils import translation

from harness.server import RELEASES
from pumpcheck.intake.logs.mapping import Meaning, guess
from pumpcheck.intake.logs.words import state_in
from pumpcheck.intake.sheets.sheet import read_sheet
from pumpcheck.intake.sheets.titles import keys_in_every_language
from pumpcheck.intake.values import read_value
from pumpcheck.pump_lists import export
from pumpcheck.pump_lists.columns import COLUMNS, DETAIL_COLUMNS, RESULT_COLUMNS, read_pumps
from pumpcheck.tools.coarse_check.form import LAYOUT
from tests import fleet
from tests.catalogues import LANGUAGES

RELEASED = json.loads((RELEASES / "1.0.0/export-titles.json").read_text("utf-8"))
EXPECTED = {
    "design_flow_l_s": 35,
    "design_head_m": 52.5,
    "rated_power_kw": 30,
    "flow_l_s": 32.5,
    "head_m": 50,
    "rated_speed_rpm": 2945,
    "hours_per_year": 3200,
}


def assert_read_back(columns):
    """`columns` has each field's title, and its choices by their words."""
    rows, expected = [], []
    for number in range(max(len(each["choices"]) for each in columns.values())):
        cells = {"station": "A", "pump": f"P{number}"}
        meant = {}
        for name, column in columns.items():
            if choices := [pair for pair in column["choices"].items() if pair[1]]:
                cells[name], meant[name] = choices[number % len(choices)]
        rows.append([cells.get(name, "") for name in columns])
        expected.append(meant)
    titles = {name: column["title"] for name, column in columns.items()}
    pumps = read_pumps(fleet.as_csv([list(titles.values()), *rows], ";"))
    assert {name: column.title for name, column in pumps.columns.items()} == titles
    for row, meant in zip(pumps.rows.values(), expected, strict=True):
        assert {name: row[name] for name in meant} == meant


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_title_and_choice_of_an_export_is_understood(language):
    columns = {}
    with translation.override(language):
        for column, title in zip((*COLUMNS, *DETAIL_COLUMNS), export.input_header(), strict=True):
            name, is_choice = column.declared.name, column.declared.kind in ("flag", "choice")
            choices = LAYOUT.choices(name) if is_choice else {}
            columns[name] = {"title": title, "choices": {str(w): c for c, w in choices.items()}}
    assert_read_back(columns)


def test_no_title_names_two_columns_in_any_languages():
    titles = {each.declared.name: each.label.text for each in (*COLUMNS, *DETAIL_COLUMNS)}
    titles |= {name: title for name, (title, _unit) in RESULT_COLUMNS.items()}
    named = defaultdict(list)
    for name, title in titles.items():
        for key in keys_in_every_language([title]):
            named[key].append(name)
    assert {key: names for key, names in named.items() if len(names) > 1} == {}


@pytest.mark.parametrize("language", RELEASED)
def test_the_first_releases_titles_outlive_a_rewording(other_german, language):
    assert_read_back(RELEASED[language])


def test_the_first_releases_exports_outlive_a_rewording(other_german):
    english, german = (
        read_pumps((RELEASES / f"1.0.0/export-{language}.csv").read_bytes())
        for language in ("en", "de")
    )
    assert (english.notes, german.notes) == ([], [])
    assert len(german.rows) == 16
    assert german.rows == english.rows


@pytest.mark.parametrize(
    "text",
    [
        "Station de pompage;Pompe;Débit nominal [m³/h];Hauteur manométrique nominale [m];"
        "Puissance nominale [kW];Débit mesuré [l/s];HMT mesurée [m];Vitesse [tr/min];"
        "Heures de service [h/an];Date de mesure;Compensé\n"
        "Rive;Pompe 1;126;52,5;30;32,5;50;2 945;3 200;1er août 2025;oui",
        "Stazione di pompaggio;Pompa;Portata nominale [m³/h];Prevalenza nominale [m];"
        "Potenza nominale [kW];Portata misurata [l/s];Prevalenza misurata [m];Giri [giri/min];"
        "Ore di esercizio [ore/anno];Data della misura;Rifasato\n"
        "Rive;Pompa 1;126;52,5;30;32,5;50;2’945;3’200;1° agosto 2025;sì",
    ],
    ids=["fr", "it"],
)
def test_a_list_with_the_trades_own_titles(text):
    (row,) = read_pumps(text.encode()).rows.values()
    checked = {name: read_value(fleet.WANTED[name].declared, row[name]) for name in EXPECTED}
    assert checked == pytest.approx(EXPECTED)
    assert (str(row["measured_on"]), row["compensated"]) == ("2025-08-01", "yes")


LOG_TITLES = {
    "Niveau [m]": Meaning("level", 0, "m"),
    "Hauteur d’eau [cm]": Meaning("level", 0, "cm"),
    "Débit entrant [m³/j]": Meaning("inflow", 0, "m3/d"),
    "Débit pompe 1 [l/s]": Meaning("flow", 1, "l/s"),
    "Puissance pompe 2 [kW]": Meaning("power", 2, "kW"),
    "Vitesse pompe 1 [tr/min]": Meaning("speed", 1, "rpm"),
    "Fonctionnement pompe 2": Meaning("on", 2),
    "Seuil niveau haut [m]": Meaning(),
    "Débit trop-plein [l/s]": Meaning(),
    "Livello [m]": Meaning("level", 0, "m"),
    "Altezza dell’acqua [m]": Meaning("level", 0, "m"),
    "Portata in ingresso [m³/h]": Meaning("inflow", 0, "m3/h"),
    "Potenza pompa 1 [kW]": Meaning("power", 1, "kW"),
    "Frequenza pompa 2 [Hz]": Meaning("frequency", 2, "Hz"),
    "Corrente pompa 1 [A]": Meaning("current", 1, "A"),
    "Avviamenti pompa 1": Meaning(),
}


def test_the_titles_of_french_and_italian_logs():
    content = fleet.as_csv([list(LOG_TITLES), ["1"] * len(LOG_TITLES)], ";")
    sheet = read_sheet(content, LOG_TITLES.__contains__, most_rows=9)
    assert {column.title: guess(column) for column in sheet.columns} == LOG_TITLES


@pytest.mark.parametrize(
    ("runs", "stands"),
    [
        ("Oui", "Non"),
        ("Sì", "No"),
        ("VRAI", "FAUX"),
        ("Enclenchée", "Déclenchée"),
        ("En service", "Hors service"),
        ("In funzione", "Fuori servizio"),
    ],
)
def test_the_states_of_french_and_italian_pumps(runs, stands):
    assert (state_in(runs), state_in(stands)) == (True, False)
