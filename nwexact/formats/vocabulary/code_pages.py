"""Which legacy code page a text is in.

General detectors need paragraphs, and a plan may have two short names. So each code page is scored by how likely its
reading is as words of one language.
"""

# ruff: noqa: RUF001 - alphabets

import functools
import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from nwexact.formats.vocabulary.headings import role_of, unit_in

HEADING_LINES, HEADING_BYTES = 5, 500
MOST_WORDS = 500
ENDS_IN_A_NUMBER = re.compile(rb"[,;\t|] ?[0-9]+$")
SIGNS = "\xa0°ºª€¥¡¿™•\xb4£§±µ²³½¼¾\xd7·«»©®\u2013\u2014\u2018\u2019“”„…№\u3000、。・「」【】\uff08\uff09\uff0c\uff1a"
WITHIN_WORDS = "\xa0\xb4\u2013\u2019"

# The chance of a character in a name.
PLAIN_LETTER, SIGN, FOREIGN_LETTER, NONSENSE = 0.05, 2e-3, 5e-4, 1e-6
ACCENT = 0.1  # shared by all of a language's accented letters
KANA, NARROW_KANA, COMMON_IDEOGRAPH, RARE_IDEOGRAPH = 1 / 150, 1 / 2000, 1 / 2500, 1e-6
COMMON_SYLLABLE, RARE_SYLLABLE = 1 / 900, 1 / 20_000  # of Korean
OUT_OF_PLACE = 0.01  # a factor, for a capital after a small letter or for two scripts side by side
CAPITAL = 0.5  # a factor
FALL = 3  # an alphabet's last letter is e to this power times rarer than its first


def _alphabet(letters: str) -> Callable[[str], float]:
    """`letters` are a script's, or the accented ones of a Latin language, with the most used first."""
    is_latin = _is_latin(letters[0])
    shares = {letter: math.exp(-FALL * rank / len(letters)) for rank, letter in enumerate(letters)}
    scale = (ACCENT if is_latin else 1) / sum(shares.values())

    def chance(letter: str) -> float:
        if share := shares.get(letter.lower()[0]):
            return share * scale
        return FOREIGN_LETTER if letter.isalpha() and _is_latin(letter) == is_latin else NONSENSE

    return chance


def _ideographs(encoding: str, first: int, last: int, kana: float = RARE_IDEOGRAPH) -> Callable[[str], float]:
    """The national standards put the common characters first, from the code `first` to `last`."""

    def chance(letter: str) -> float:
        if "\u3041" <= letter <= "\u30fc":
            return kana
        if "\uff66" <= letter <= "\uff9f":
            return NARROW_KANA
        is_common = first <= int.from_bytes(letter.encode(encoding, errors="ignore")) <= last
        return COMMON_IDEOGRAPH if is_common else RARE_IDEOGRAPH

    return chance


def _syllables(letter: str) -> float:
    """Most Korean syllables end in a vowel, or in one of six consonants."""
    if not 0xB0A1 <= int.from_bytes(letter.encode("euc_kr", errors="ignore")) <= 0xC8FE:
        return NONSENSE
    final = unicodedata.normalize("NFD", letter)[2:]
    return COMMON_SYLLABLE if final in "\u11a8\u11ab\u11af\u11b7\u11b8\u11bc" else RARE_SYLLABLE


@functools.cache
def _is_latin(letter: str) -> bool:
    return unicodedata.name(letter, "").startswith("LATIN")


class Page(NamedTuple):
    odds: float  # before any text is seen
    languages: list[Callable[[str], float]]  # each gives the chance of a letter


WESTERN = list(map(_alphabet, ["üäöß", "éèàêçôâîûëïùœ", "óíáéñúü", "ãçéáíóêõúâôà", "àèùòéì", "äåöøæé", "ðáíóþæöúéý"]))
CENTRAL = list(map(_alphabet, ["łęąóżśćńź", "áíěéřžýčšůúňťďľôä", "éáöőóüíúű", "čšžćđ", "ăîţşâ"]))
CYRILLIC = [_alphabet("оаеинтрслвкмдпуяыьгзбчйхжшюцщэфіёъїє")]
PAGES = {
    "cp1252": Page(1, WESTERN),
    "gb18030": Page(0.3, [_ideographs("gb2312", 0xB0A1, 0xD7F9)]),
    "cp1251": Page(0.2, CYRILLIC),
    "cp932": Page(0.1, [_ideographs("cp932", 0x889F, 0x9872, KANA)]),
    "cp1250": Page(0.05, CENTRAL),
    "cp1254": Page(0.05, [_alphabet("ıüşçğöi")]),
    "big5": Page(0.05, [_ideographs("big5", 0xA440, 0xC67E)]),
    "cp850": Page(0.02, WESTERN),
    "mac_roman": Page(0.02, WESTERN),
    "cp866": Page(0.02, CYRILLIC),
    "cp1253": Page(0.02, [_alphabet("αοτιενρσκπμυλςηίάόέγδήωχύθφώβξζψ")]),
    "cp1255": Page(0.01, [_alphabet("יוהלמארתבשנםעדקחפכסגןטצזךףץ")]),
    "cp1256": Page(0.01, [_alphabet("اليمونرتبةعدسفهكقأحجشطصىخإزضثذغئءظؤآ")]),
    "koi8_r": Page(0.005, CYRILLIC),
    "euc_jp": Page(0.005, [_ideographs("euc_jp", 0xB0A1, 0xCFD3, KANA)]),
    "cp949": Page(0.003, [_syllables]),
}


def _placing(before: str, letter: str, after: str) -> float:
    """How well a character that is not ASCII fits between its neighbours."""
    if letter in SIGNS or not letter.isalpha():
        return OUT_OF_PLACE if before.isalpha() and after.isalpha() and letter not in WITHIN_WORDS else 1
    factor = (OUT_OF_PLACE if before.islower() else CAPITAL) if letter.isupper() else 1
    if _is_latin(letter):
        return factor * (ACCENT if before.isalpha() and not before.isascii() else 1)
    touches_latin = any(other.isascii() and other.isalpha() for other in (before, after))
    is_wide = unicodedata.east_asian_width(letter) == "W"  # "A線" is a usual name
    return factor * (OUT_OF_PLACE if touches_latin and (not is_wide or after.islower() or before.islower()) else 1)


def _likelihood(words: list[bytes], encoding: str) -> float:
    """Its logarithm. ASCII letters count too, since another code page may read one as half of a wide character."""
    text = " " + b" ".join(words).decode(encoding, errors="replace") + " "
    around = [three for three in zip(text, text[1:], text[2:], strict=False) if not three[1].isascii()]
    counts = Counter(letter for _, letter, _ in around)
    spelling = max(
        sum(count * math.log(SIGN if letter in SIGNS else chance(letter)) for letter, count in counts.items())
        for chance in PAGES[encoding].languages
    )
    plain = len(re.findall(r"[@-~]", text)) * math.log(PLAIN_LETTER)
    return math.log(PAGES[encoding].odds) + spelling + plain + sum(math.log(_placing(*three)) for three in around)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _known_headings(lines: list[bytes], encoding: str) -> int:
    """A line that ends in a number is a job's, and its name may spell a heading by chance."""
    worded = (line for line in lines[:HEADING_LINES] if not ENDS_IN_A_NUMBER.search(line))
    texts = (line[:HEADING_BYTES].decode(encoding, errors="replace") for line in worded)
    cells = [cell for text in texts for cell in re.split('[,;\t|"]', text) if len(cell) > 1 and not cell.isascii()]
    return sum(role_of(cell) not in (None, "doubtful") or bool(unit_in(cell)) for cell in cells)


def guess_code_page(data: bytes) -> str:
    """Known headings decide, and then the spelling of the names."""
    lines = list(itertools.islice((line for line in data.splitlines() if not line.isascii()), MOST_WORDS))
    words = [word for word in dict.fromkeys(re.split(rb'[\s,;"]+', b" ".join(lines))) if not word.isascii()]
    pages = [page for page in PAGES if _decodes(data, page)]
    return max(pages, key=lambda page: (_known_headings(lines, page), _likelihood(words[:MOST_WORDS], page)))
