"""The words of control systems, in English, German, French, Italian and the Nordic languages."""

import re
from typing import Any

from pumpcheck.intake.lengths import normalized
from pumpcheck.intake.sheets.sheet import split_title
from pumpcheck.intake.values import FLAGS

# Patterns are matched against `plain_words`.
PUMP = r"pump(?:e|u|en|un)?|pomp[ae]"
TIME = (
    r"\b(time|zeit|dat[aeo]\b|datetime|datum|uhrzeit|horodat|heure\b|temps\b|ora\b|orario|tempo\b"
    r"|aika|pvm\b|paivamaara|klo\b|tid\b|tidpunkt|tidspunkt|tidsstempel)"
)
# Signals that share a word or a unit with ours, and are something else.
OTHER_SIGNAL = (
    r"soll|set ?point|consigne|asetus|borvarde|grenzw|limit|schwell|\b(sp|min|max)\b|m(in|ax)im"
    r"|druck(?!leitung)|pressure|pression|paine|tryck|temper|\btemp\b|lampotila"
    r"|stunden|hours|heures|\bore\b|laufzeit|betriebszeit|run ?time|kayntiaika|drifttid|starts"
    r"|seuil|soglia|demarrages|avviamenti|\btension|trop plein|troppo ?pieno"
    r"|alarm|allarme|stoe?rung|fault|failure|defaut|guasto|halytys|\blarm|\bauto|\bhand\b|bereit"
    r"|\bwind|\bvento?\b|tuul|\bvind|\brain|regen(?!becken|wasser)|niederschlag|pluie|pioggia"
    r"|netzfreq|(mains|grid|line|supply) freq|freq\w* (du |di )?(netz|reseau|rete)|verkkotaaj"
    r"|natfrek|blind|schein|reactive|reattiva|apparent|factor|faktor|\bcos\b"
    r"|overflow|ue?berlauf|entlastung|surverse|sfioro|ylivuoto|batter|spannung|voltage"
    r"|valve|schieber|klappe|vanne|valvola|lue?fter|\bfan\b|rue?hrwerk|mixer|rechen\b|forecast"
    r"|\bentry id\b"
)
# In a title with no unit, the first that matches counts.
ROLE_WORDS = {
    "price": r"price|preis|prix|prezzo|hinta|\b(el|spot)?pris\b|tarif",
    "level": (
        r"level|niveau|livello|\bniva\b|pegel|(full|fuell|wasser)stand|pinta|pinnan|depth"
        r"|hauteur d ?eau|altezza (d |dell )?acqua"
    ),
    "inflow": (
        r"inflow|influent|inlet|incoming|zufluss|zulauf|\bq ?(in|zu)\b|entrant|entree|arrivee"
        r"|afflu|ingresso|entrata|tulovirt|tuleva|inflode|tillrinning|inkommande|innlp|indlb"
    ),
    "frequency": r"frequen|\bfreq\b|frekven|taajuus|\bhz\b",
    "speed": r"speed|drehzahl|vitesse|velocita|\bgiri\b|nopeus|kierros|varvtal|\brpm\b|\bu min\b",
    "power": (
        r"power|leistung|energ|puissance|potenza|teho\b|effekt|verbrauch|consum|consomm|\bkwh?\b"
    ),
    "flow": (
        r"flow|fluss|menge|volum|foe?rderstrom|ablauf|discharge|debit|portata|virtaama|virtaus"
        r"|flode|\bq\b|\bm 3\b|\bl s\b"
    ),
    "current": r"current|strom\b|stromaufnahme|courant|intensite|corrente|virta\b|\bamps?\b",
    "on": (
        r"\b(on|ein|run|running|status|state|zustand|betrieb\w*|lauf|lae?uft|laufmeldung|marche"
        r"|switch|etat|fonctionnement|stato|marcia|funzionamento|kay|kaynti\w*|tila|drift)\b"
    ),
}
PUMP_COUNT = r"\b(pumps|pumpen|pompes|pompe|pumput|pumpar|anzahl|number|count|nombre|numero)\b"
SUMP = r"sump|wet ?well|schacht|becken|tunnel|bache|fosse|puisard|vasca|pozz|kaivo|allas"
STORED = rf"{SUMP}|stor(ed|age)|inhalt|speicher|tank|water volume|stock|invas|tilavuus|magasin"
COUNTER = r"zae?hler|counter|totali[sz]|compteur|\bindex\b|contatore|laskuri|raknare"
WHOLE_STATION = r"total|gesamt|\bsum(me|ma)?\b|somm[ae]|\ball\b|yhteensa|kokonais"
VALUE = (
    r"^((var|tag|mess|ist|real) ?)?(value|wert|valeur|valore|arvo|varde|verdi|reading|val)$"
    r"|^(event|ereignis|evenement|evento|tapahtuma|action|aktion)$"
)

_RUNS = (
    "on ein an run running start started gestartet lauft laeuft betrieb kommt gekommen active aktiv"
    " marche demarrage marcia acceso accesa avvio kay kaynnissa paalla drift till pa"
    " enclenche enclenchee service funzione servizio inserito inserita"
)
_STANDS = (
    "off aus stop stopp stopped gestoppt steht stillstand geht gegangen idle standby inactive"
    " inaktiv arret arrete arretee fermo ferma spento spenta arresto seis pois fran av"
    " declenche declenchee disinserito disinserita"
    " fault tripped storung stoerung bereit ready"
)
_STATES = FLAGS | dict.fromkeys(_RUNS.split(), True) | dict.fromkeys(_STANDS.split(), False)
_NUMBER = r"\d{1,4}(?:\.\d{1,2})?(?!\d)"
_NO_PUMP = re.compile(
    r"(?i)m[3³]\S*|\d+\s*min|1/min|min-1|\.(csv|txt|xlsx?)$"
    r"|(?<![a-z])(a?pw|[sh]pw|ps|hw|ara|station|pumpwerk|s/n:?)[\s_-]*\d+"
)
_NAMED = [
    re.compile(rf"(?i)(?<![a-z])((?:pu?|m)[-_ ]?{_NUMBER})"),
    re.compile(rf"(?i)(?:{PUMP})[\s_-]*(?:n[or]\.?|n°|#)?\s*({_NUMBER})"),
    re.compile(rf"(?i:{PUMP})[\s_-]+([A-H])(?![^\W_])"),
]
# A number on its own, or after a word. F2 and LT101 name instruments.
_NUMBERED = re.compile(r"(?i)(?:(?<![a-z\d.])[qn]?|(?<=[a-z]{3}))(\d\d?(?:\.\d\d?)?)(?![\d.]*\d)")


def plain_words(text: str) -> str:
    """Write `P1Füllstand_cm` as `p 1 fullstand cm`."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("’", " ").replace("–", " ")
    letters = normalized("NFKD", parted.casefold()).encode("ascii", "ignore").decode()
    return " ".join(re.findall(r"[a-z]+|\d+", letters))


def says(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, plain_words(text)))


def state_in(cell: Any) -> bool | None:
    """Whether a word such as “Running” or “à l’arrêt” says that a pump runs."""
    words = plain_words(str(cell))
    if words.startswith(("not ", "nicht ", "ausser ", "hors ", "fuori ")):
        return False if _STATES.get(words.partition(" ")[2]) else None
    return _STATES.get(re.sub(r"^(in|en|a l) ", "", words))


def pump_name(title: str, *, only_if_named: bool = False) -> str:
    """With `only_if_named`, a number counts only where the title calls it a pump's."""
    text = _NO_PUMP.sub(" ", title)
    for pattern in _NAMED:
        if names := pattern.findall(text):
            is_sum = len(set(names)) > 1 and "+" in text
            return "" if is_sum else str(names[0])
    if only_if_named or says(WHOLE_STATION, text):
        return ""
    numbers = _NUMBERED.findall(_NO_PUMP.sub(" ", split_title(title)[0]))
    return str(numbers[-1]) if numbers else ""


def pump_key(name: str) -> tuple[int, ...]:
    """The same for P1, P01 and 1, and in the order in which people count."""
    numbers = tuple(map(int, re.findall(r"\d+", name)))
    return numbers or tuple(ord(letter) - ord("A") + 1 for letter in name)
