"""Keep users' text from being read as markup, formulas or control codes."""

import html
import re

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    **{sign: "\\" + sign for sign in "&%$#_{}"},
}


def printable(text: str) -> str:
    """Replace what a terminal would obey and XML cannot hold. Line breaks and tabs stay."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def encodable(text: str) -> str:
    r"""Spell out the bytes of a file name that are not UTF-8. Unlike `printable`, this keeps two such names apart.

    >>> print(encodable("caf\udce9"))
    caf\xe9
    """
    spelt = re.sub("[\udc80-\udcff]", lambda byte: f"\\x{ord(byte[0]) & 0xFF:02x}", text)
    return spelt.encode(errors="backslashreplace").decode()


def one_line(text: str) -> str:
    return re.sub(r"[\n\t]", " ", printable(text))


def typeable(name: str) -> str:
    """A name as it can be given on a command line, though its cell has a line break."""
    return " ".join(printable(name).split())


def for_csv(text: str) -> str:
    """An apostrophe in front stops a spreadsheet from running the cell as a formula.

    >>> for_csv("=1+1"), for_csv("a=b")
    ("'=1+1", 'a=b')
    """
    return "'" + text if re.match(r"\s*[=+\-@]", text) else text


def for_html(text: str) -> str:
    """A notebook would typeset what stands between two dollar signs, unless they are in different elements."""
    return html.escape(one_line(text)).replace("$", "<span>$</span>")


def for_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", one_line(text))


def for_latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(sign, sign) for sign in one_line(text)))
