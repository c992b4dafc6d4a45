"""The words of pump lists in English, German, French and Italian, besides the form's own."""

from pumpcheck.core.units import DAYS_PER_YEAR


def _words(*lines: str) -> list[str]:
    return [word for line in lines for word in line.split(", ")]


TITLES = {
    "utility": _words(
        "Versorgung, Wasserversorgung, Betreiber, Gemeinde, Commune, Exploitant, Comune, Gestore"
    ),
    "station": _words(
        "Anlage, Standort, Pumpstation, Hebewerk, PW, Objekt, Bauwerk, Werk",
        "Pumping station, Pump station, Lift station, Site, Facility, Plant, Station name",
        "Station ID, Lift station ID, Lift station name, Pump station ID, Pump station name",
        "Station de pompage, Station de relevage, STAP, Ouvrage",
        "Stazione, Stazione di pompaggio, Stazione di sollevamento, Impianto",
    ),
    "pump": _words(
        "Pump name, Pump no, Pump number, Pump ID, Pump tag, Pumpenname, Pumpen-Nr, Pumpe Nr",
        "Pumpennummer, Pumpenbezeichnung, Pompe, N° pompe, Pompe n°, Pompa, N. pompa, Pompa n.",
    ),
    "currency": _words("Monnaie, Devise, Valuta"),
    "manufacturer": _words(
        "Make, Brand, Mfr, Fabrikat, Marke, Fabricant, Marque, Constructeur, Marca, Costruttore, "
        "Produttore, Fabbricante"
    ),
    "model": _words(
        "Modell, Type, Bauart, Typenbezeichnung, Model no, Model number, Modèle, Modello, Tipo"
    ),
    "serial_number": _words(
        "Serial, Serial no, S/N, Serien-Nr, Fabrikationsnummer, Fabr.-Nr, Fabrik-Nr",
        "Numéro de série, N° de série, No de série, Numero di serie, N. di serie, Matricola",
    ),
    "installation": _words(
        "Aufstellungsart, Einbauart, Einbau, Type d'installation, Montage, Installazione, Tipo di "
        "installazione"
    ),
    "pump_type": _words("Type de pompe, Tipo di pompa"),
    "stages": _words(
        "Stufenzahl, Anzahl Stufen, Number of stages, Étages, Nombre d'étages, Stadi, Numero di "
        "stadi"
    ),
    "design_flow_l_s": _words(
        "Qn, Rated flow, Auslegungsfördermenge, Auslegefördermenge, Nennförderstrom"
    ),
    "design_head_m": _words("Hn, Rated head, Auslegungsförderhöhe, Auslegeförderhöhe"),
    "rated_power_kw": _words(
        "Pn, P2, Motor power, Motorleistung, Motorenleistung, Wellenleistung, Shaft power, Motor "
        "size",
        "Puissance moteur, Puissance utile, Potenza motore, Potenza resa",
    ),
    "rated_speed_rpm": _words(
        "n, nn, Speed, RPM, Drehzahl, Tourenzahl, U/min, Vitesse, Vitesse de rotation, Régime, "
        "tr/min, Velocità, Giri, Giri/min, Numero di giri"
    ),
    "rated_current_a": _words("In, FLA, Full load amps, Full load current"),
    "rated_voltage_v": _words("Un, U, Vn, Voltage, Volts, Spannung, Tension, Tensione"),
    "rated_power_factor": _words(
        "cos φ, cos fi, cos, PF, Power factor, Leistungsfaktor, Facteur de puissance, Fattore di "
        "potenza"
    ),
    "rated_efficiency_pct": _words("Motor efficiency, Motorwirkungsgrad"),
    "rated_frequency_hz": _words(
        "fn, Netzfrequenz, Mains frequency, Line frequency, Fréquence du réseau, Frequenza di rete"
    ),
    "phases": _words("Phase, Fasi"),
    "hours_per_year": _words(
        "Hours, Hours per year, Annual hours, Run hours, Running hours, Runtime, Annual runtime",
        "Stunden, Stunden pro Jahr, Betriebsstunden pro Jahr, Jahresbetriebsstunden, Laufzeit, "
        "Betriebszeit, h/a",
        "Heures, Heures par an, Heures/an, Heures de service, Heures de fonctionnement, Heures de "
        "marche, Heures annuelles",
        "Ore, Ore all'anno, Ore/anno, Ore per anno, Ore annue, Ore di esercizio, Ore di "
        "funzionamento",
    ),
    "price_per_kwh": _words(
        "Price, Energy price, Electricity rate, Electric rate, Preis, Preis pro kWh, "
        "Energiepreis, Tarif, Stromtarif",
        "Prix, Prix de l'électricité, Prix du kWh, Prix de l'énergie, Prezzo, Prezzo energia, "
        "Prezzo dell'energia, Prezzo dell'elettricità, Tariffa",
    ),
    "energy_cost_per_year": _words(
        "Energy cost, Energiekosten, Stromkosten, Jahreskosten, Coût annuel, Coût de l'énergie, "
        "Costo annuo, Costi energetici"
    ),
    "investment": _words("Investissement, Investimento"),
    "measured_on": _words(
        "Date, Test date, Datum, Gemessen am, Date de mesure, Data, Data della misura, Data di "
        "misura"
    ),
    "flow_l_s": _words(
        "Q, Flow rate, Capacity, Measured flow, Förderstrom, Durchfluss, Volumenstrom, "
        "Förderleistung, Débit, Portata",
    ),
    "head_m": _words(
        "H, TDH, Total head, Total dynamic head, Measured head, HMT, Hauteur, Hauteur "
        "manométrique, Hauteur manométrique totale, Hauteur de refoulement, Prevalenza"
    ),
    "suction_pressure_bar": _words(
        "Saugdruck, Vordruck, Pression d'aspiration, Pression aspiration, Pressione di "
        "aspirazione, Pressione aspirazione"
    ),
    "discharge_pressure_bar": _words(
        "Förderdruck, Enddruck, Pression de refoulement, Pression refoulement, Pressione di "
        "mandata, Pressione mandata"
    ),
    "gauge_height_m": _words(
        "Gauge height, Manometerhöhe, Hauteur du manomètre, Altezza del manometro"
    ),
    **{
        f"current_l{phase}_a": [
            f"{word}{phase}"
            for word in _words("I, L, I L, Amps L, Strom, Courant L, Intensité L, Corrente L")
        ]
        for phase in "123"
    },
    "measured_power_kw": _words("P1, Pel, Leistung gemessen"),
    "compensated": _words("Kompensiert, Kompensation, Compensé, Rifasato"),
    "vfd_frequency_hz": _words(
        "f, Frequency, Frequenz, Fréquence, Frequenza, Hz, VFD frequency, VFD, FU-Frequenz, "
        "Frequenz FU, Fréquence variateur, Fréquence du variateur, Frequenza inverter",
    ),
    "confirmed": _words("Confirmed, Bestätigt, Confirmé, Confermato"),
    "network_changed": _words("Netz verändert, Netzänderung"),
    "notes": _words(
        "Bemerkung, Comment, Comments, Note, Kommentar, Remarque, Remarques, Observations, "
        "Commentaire, Osservazioni"
    ),
    "year_built": _words(
        "Year, Built, Year installed, Install year, Year of manufacture, Baujahr, Bj, Jahrgang, "
        "Jahr, Einbaujahr, Inbetriebnahme",
        "Année, Année de construction, Année de fabrication, Mise en service, Anno, Anno di "
        "costruzione, Anno di fabbricazione",
    ),
    "place": _words(
        "Location, Address, Ort, Einbauort, Aufstellungsort, Adresse, Raum, Lieu, Emplacement, "
        "Luogo, Ubicazione, Località, Indirizzo"
    ),
}

# These name a quantity, but not whether it is the plate's or was measured.
QUANTITIES = {
    "flow": _words(
        "Q, Flow, Flow rate, Capacity, Fördermenge, Förderstrom, Durchfluss, Volumenstrom, "
        "Förderleistung, Débit, Portata, GPM"
    ),
    "head": _words(
        "H, Head, TDH, Total head, Total dynamic head, Förderhöhe, HMT, Hauteur, Hauteur "
        "manométrique, Hauteur manométrique totale, Hauteur de refoulement, Prevalenza"
    ),
    "current": _words(
        "I, Current, Amps, Strom, Stromaufnahme, Stromstärke, Courant, Intensité, Corrente"
    ),
    "power": _words("P, Power, Horsepower, HP, kW, PS, CV, Leistung, Puissance, Potenza"),
    "input_power": _words(
        "P1, Input power, Power input, Leistungsaufnahme, Aufnahmeleistung, Puissance absorbée, "
        "Potenza assorbita"
    ),
    "frequency": _words("f, Frequency, Frequenz, Fréquence, Frequenza, Hz"),
    "efficiency": _words("eta, Efficiency, Eff, Wirkungsgrad, Rendement, Rendimento"),
}
# Titles that are a unit and nothing else.
UNIT_TITLES = {"gpm": "gpm", "hp": "hp", "horsepower": "hp", "kw": "kW", "ps": "PS", "cv": "CV"}

_HOURS = _words(", h, hours, hrs, std, stunden, heures, ore")
_PERIODS = {
    DAYS_PER_YEAR: "d day daily tag jour g giorno",
    DAYS_PER_YEAR / 7: "wk week woche semaine settimana",
    12.0: "month monat mois mese",
}
# How often a year each period comes, by `unit_key`: h/d, hours per day, Std. pro Tag.
HOURS_PER_PERIOD = {
    f"{hours}{per}{period}": float(times)
    for times, periods in _PERIODS.items()
    for period in periods.split()
    for hours in _HOURS
    for per in ("", "per", "pro", "par", "al", "a")
    if hours or len(period) > 2
}

# What a group title, or a word in a title, says about a column.
QUALIFIERS = {
    "plate": _words(
        "Nameplate, Plate, Rating plate, Rated, Design, Nominal, Nom, Ratings",
        "Typenschild, Leistungsschild, Schild, Nenn, Bemessungs, Auslegung, Auslegungs, Soll, "
        "Datenblatt",
        "Plaque, Plaque signalétique, Nominale, Nominales, Nominaux, Targa, Targhetta, Nominali, "
        "Progetto",
    ),
    "measured": _words(
        "Measured, Measurement, Measurements, Actual, Reading, Readings, Test, Field test, Field, "
        "Operating",
        "Gemessen, Gemessene, Gemessener, Gem, Messung, Messungen, Mess, Ist, Effektiv, Betrieb, "
        "Betriebs",
        "Mesuré, Mesurée, Mesurées, Mesurés, Mesure, Mesures, Relevé, Misurato, Misurata, "
        "Misurati, Misura, Misure, Misurazione",
    ),
    "motor": _words("Motor, Motoren, Moteur, Motore"),
    "pump": _words("Pump, Pumpe, Pumpen, Pompe, Pompa"),
    "": _words(
        "Data, Values, Point, Daten, Wert, Werte, Punkt, Angaben, laut, lt, gemäss, Données, "
        "Valeurs, de la, de, du, Dati, Valori, di, della, del"
    ),
}

# They name the pump only where no other column does.
PUMP_STAND_INS = _words(
    "Bezeichnung, Name, Aggregat, Tag, Unit, Asset, Désignation, Nom, Nome, Denominazione, Nr, "
    "Nummer, No, N°, Number, ID, Numéro, Facility ID, Asset ID, Equipment ID"
)

_YES_NO = {"oui": "yes", "sì": "yes", "non": "no"}
_CHOICES = {
    "installation": {
        "dry": _words(
            "trocken, Trockenaufstellung, dry pit, à sec, sec, sèche, fosse sèche, en fosse "
            "sèche, de surface, a secco, secco, di superficie"
        ),
        "submersible": _words(
            "nass, nass aufgestellt, Nassaufstellung, getaucht, Unterwasser, UWP, Tauchpumpe, "
            "Tauchmotorpumpe, wet pit, submerged, immergée, immergé, pompe immergée, sommersa, "
            "sommerso, pompa sommersa, sommergibile, immersa"
        ),
        "line_shaft": _words(
            "line shaft, vertical turbine, Bohrlochwellenpumpe, à ligne d'arbre, ad asse verticale"
        ),
    },
    "pump_type": {
        "clean_water": _words(
            "Reinwasser, Trinkwasser, eau potable, eau claire, acqua potabile, acqua pulita"
        ),
        "sewage": _words("wastewater, Abwasser, Kanalrad, eaux usées, acque reflue"),
        "vortex": _words(
            "Freistrom, Freistromrad, Schneidrad, cutter, grinder, dilacératrice, trituratrice"
        ),
    },
    "motor_type": {
        "induction": _words("asynchron, asynchrone, asincrono"),
        "magnet": _words("PM, synchron, synchrone, sincrono"),
    },
}
WORDS = {
    **{
        name: {word: choice for choice, words in choices.items() for word in words}
        for name, choices in _CHOICES.items()
    },
    **dict.fromkeys(("compensated", "replaced", "network_changed"), _YES_NO),
    **{
        f"renewal_{part}": _YES_NO
        | dict.fromkeys(("à moyen terme", "a medio termine"), "medium_term")
        for part in ("motor", "pump", "system")
    },
    **{
        f"maintenance_{part}": {
            **dict.fromkeys(_words("niedrig, gering, faible, bas, basso"), "low"),
            **dict.fromkeys(_words("moyen, medio"), "medium"),
            **dict.fromkeys(_words("élevé, alto"), "high"),
        }
        for part in ("motor", "pump", "system")
    },
}

DITTO_MARKS = "\"'„“”‟‘’‚`´″′«»〃↑^="
DITTO_WORDS = _words(
    "ditto, dito, dto, dtto, do, idem, id, same, same as above, as above, see above",
    "wie oben, wie vor, siehe oben, s.o., w.o., dgl, desgl, ebenso, gleich, ebd",
    "même, comme ci-dessus, voir ci-dessus, come sopra, c.s., vedi sopra, stesso, stessa, uguale",
)
TOTALS = _words(
    "total, totals, subtotal, subtotals, sum, average, avg, mean",
    "summe, summen, zwischensumme, zwischentotal, gesamt, gesamtsumme, gesamttotal, insgesamt, "
    "zusammen",
    "ergebnis, teilergebnis, gesamtergebnis, gesamtleistung, übertrag, mittelwert, durchschnitt, "
    "anzahl",
    "totaux, somme, moyenne, totale, totali, subtotale, somma, media, tot",
)
REMARKS = _words(
    "note, notes, remark, remarks, source, legend, updated, prepared, page, all",
    "anmerkung, bemerkung, bemerkungen, hinweis, legende, stand, erstellt, seite, alle, werte, "
    "angaben",
    "remarque, remarques, légende, état, nota, fonte, legenda, stato, nb",
)
STATION_WORDS = _words(
    "station, pumpwerk, pumpstation, hebewerk, anlage, werk, pw, stap, stazione, impianto"
)
