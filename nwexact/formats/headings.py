"""What the heading of a column or row says that it holds."""

import re
import unicodedata
from typing import Any

from nwexact.formats.cells import text_of

_THINGS = (
    "job|order|work order|product|item|lot|batch|part|article|task|recipe|material|auftrags?|artikel|produkt"
    "|commande|produit|pedido|orden|producto|ordine|prodotto"
)
_LABELS = "no|nr|num|number|nummer|id|name|code|ref|reference|#"
_NOT_TIMES = (
    "due|duedate|deadline|weights?|priority|prio|release|ready|date|cost|price|profit|revenue|penalty|customer|client"
    "|rank|urgency|importance|termin|liefertermin|fallig|falligkeit|gewicht|prioritat|kunde|preis|datum|echeance|poids"
    "|priorite|peso|prioridad|fecha"
)
_WORDS = {
    "index": r"|index|unnamed \d+|level 0",
    "job": rf"({_THINGS})s?( ?({_LABELS}|n))?|{_LABELS}|sku|po|wo|bezeichnung|nom|nombre",
    "quantity": "quantity|quantities|qty|count|copies|repeats?|menge|anzahl|quantite|qte|cantidad|quantita"
    "|(number|no|n) (of )?(lots|batches|jobs|runs)",
    "total": "(grand |sub ?|row |column )?(totals?|sum)( time| duration)?|summe|gesamt(zeit|summe)?|insgesamt|totale"
    "|totaal|somme|suma|razem|\u0438\u0442\u043e\u0433\u043e|\u0432\u0441\u0435\u0433\u043e|\u5408\u8ba1|\u5408\u8a08"
    "|\u03c3|average|avg|mean",
    "machine": rf"(machine|station|resource|work ?cent(er|re)|maschine|maquina)s?( ?({_LABELS}))?",
    "step": rf"(step|stage|operation|op|process|sequence|seq|position|arbeitsgang|schritt)( ?({_LABELS}))?",
    "time": "(processing |process |proc |run |cycle )?(times?|duration)|minutes|mins?|hours|seconds|zeit|dauer|duree",
    "setup": "(set ?up|change ?over)s?( times?)?|rusten|rustzeit",
    "from": rf"(from|before|previous|von)( ({_THINGS}))?",
    "to": rf"(to|after|next|nach)( ({_THINGS}))?",
    "other": rf"((job|order|delivery|ship) )?({_NOT_TIMES})( (date|time|day|by|level))?|notes?|comments?|remarks?"
    "|description|bemerkung|kommentar|status|family|category|type|colou?r|(start|end|finish) (date|time)"
    "|delivery|arrival",
    "doubtful": rf".*\b({_NOT_TIMES}|total|qty|quantity)\b.*|start|end|size|(lot|batch) size|amount|units|pieces|pcs"
    "|value|volume|shift|week|day|year|temp|temperature|kg|slack|tardiness|lateness|demand",
}
_PATTERNS = {role: re.compile(words) for role, words in _WORDS.items()}
_SETUP_OF = re.compile(rf"(?:{_WORDS['setup']}) (?:on |for )?(?P<before>.+)|(?P<after>.+?) (?:{_WORDS['setup']})")


def plain(heading: Any) -> str:
    """Lower case, without accents, punctuation or a unit in brackets.

    >>> plain("Order_No."), plain("Cook (min)")
    ('order no', 'cook')
    """
    text = unicodedata.normalize("NFKD", text_of(heading)[:200].casefold())
    text = re.sub(r"(?<=\S)\s*(\(.*\)|\[.*\])$|[\u0300-\u036f]", "", text)
    return " ".join(re.sub(r"[_.:/\\\u00b0-]", " ", text).split())


def role_of(heading: Any) -> str | None:
    """None for a name that says nothing, which is a machine's."""
    words = plain(heading)
    if heading is not None and not words:
        return None
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)


def setup_of(heading: Any) -> str | None:
    """The plain name of the machine in a heading such as "Setup Cook" or "Cook setup"."""
    match = _SETUP_OF.fullmatch(plain(heading))
    return (match["before"] or match["after"]) if match else None
