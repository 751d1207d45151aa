"""The first terms of a sequence, in the forms in which people have them."""

import codecs
import os
import re
from collections.abc import ItemsView, Iterable, Mapping, Sequence, Set
from io import TextIOBase
from itertools import islice, pairwise, takewhile
from pathlib import Path
from typing import Any, TypeVar

from cypari2.gen import Gen
from sage.all import ZZ, infinity
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial_univariate
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.power_series_ring_element import PowerSeries
from sage.rings.puiseux_series_ring_element import PuiseuxSeries
from sage.sets.set import Set_object

from ..errors import InputError, InputTypeError
from ..expressions.nodes import as_element, as_index, brief
from ..limits import check_limit, limits
from ..protocols import Rational

_Term = TypeVar("_Term")
# The index of the first term, and the terms.
Run = tuple[int, list[_Term]]

_NUMBER = re.compile(r"([+-]?[0-9]+)(?:/([0-9]+))?")
_THOUSANDS = re.compile(r"[+-]?[0-9]{1,3}(,[0-9]{3})+")
_SPELLINGS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{HORIZONTAL ELLIPSIS}": "...", ";": ","}
    | dict.fromkeys("\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\x1a")
)
# What the OEIS puts around the terms: on a page, in its internal format, and in its list of all.
_OEIS_OFFSET = re.compile(r"^(?:OFFSET\s+|%O A[0-9]+ +)(-?[0-9]+)(?:,[0-9]+)?[ \t]*$", re.MULTILINE)
_OEIS_LABELS = re.compile(
    r"\(\s*list,[a-z,\s]*\)|^%[A-RV-Z] A[0-9]+.*|^[ \t]*(?:%[STU] )?A[0-9]{6,}\b[ \t]*[:,]?",
    re.MULTILINE,
)


def read_terms(terms: object) -> Run[Any]:
    """The index of the first term, and the terms as Sage elements."""
    if isinstance(terms, os.PathLike):
        terms = _text_of_file(Path(terms))
    elif isinstance(terms, TextIOBase):
        terms = terms.read()
    if isinstance(terms, str):
        first, values = _from_text(terms)
    elif isinstance(terms, Mapping | ItemsView):
        first, values = _from_pairs(dict(terms).items())
    else:
        first, values = _from_series(terms) or _from_iterable(terms)
    check_limit("degree", len(values), "the number of terms", "give fewer")
    return first, [_number(v.strip()) if isinstance(v, str) else as_element(v) for v in values]


def from_index_zero(first: int, values: list[_Term]) -> Run[_Term]:
    """The coefficients of a series, with the zeros before a positive first index."""
    check_limit("degree", first + len(values), "the precision of the series")
    return min(first, 0), [ZZ.zero()] * max(first, 0) + values


def _from_series(series: Any) -> Run[object] | None:
    if isinstance(series, Gen) and series.type() == "t_SER":
        return from_index_zero(int(series.valuation(series.variable())), list(series.Vec()))
    if not isinstance(series, PowerSeries | LaurentSeries | LaurentPolynomial_univariate):
        return None
    if series.parent().ngens() > 1:
        raise InputTypeError(f"expected a series in one variable, not {brief(series)}")
    is_exact = isinstance(series, LaurentPolynomial_univariate) or series.prec() is infinity
    if is_exact and not series:
        return 0, []
    first, end = min(series.valuation(), 0), series.degree() + 1 if is_exact else series.prec()
    check_limit("degree", end - first, "the number of terms", "give fewer")
    return int(first), [series[i] for i in range(first, end)]


def _from_iterable(terms: Any) -> Run[object]:
    if getattr(terms, "_is_endless", False) or type(terms).__name__.startswith("Lazy"):
        raise InputTypeError("give finitely many terms, as in u[:50]")
    if isinstance(terms, Set | Set_object):
        raise InputTypeError("a set has no order and no repeated terms; give a list")
    if isinstance(terms, bytes | bytearray | memoryview):
        raise InputTypeError("expected terms, not bytes; decode them, or give a Path")
    if isinstance(terms, PuiseuxSeries):
        raise InputTypeError("the exponents of a series must be integers; give a Laurent series")
    if isinstance(terms, MPolynomial):
        raise InputTypeError(f"expected a polynomial in one variable, not {brief(terms)}")
    if isinstance(terms, Gen) and terms.type() == "t_POL":
        terms = terms.Vecrev()  # PARI runs through the coefficients from the highest
    elif hasattr(terms, "keys"):  # a Family of Sage or a Series of pandas
        terms = zip(terms.keys(), map(terms.__getitem__, terms.keys()))
    try:
        iterator = iter(terms)
    except TypeError:
        raise InputTypeError(f"expected a list of terms, not {brief(terms)}") from None
    values = list(islice(iterator, int(min(limits.degree, 2**62)) + 1))
    if all(isinstance(value, tuple | list) and len(value) == 2 for value in values):
        return _from_pairs(values)
    return 0, values


def _from_pairs(pairs: Iterable[Sequence[object]]) -> Run[object]:
    indexed = [(as_index(index, "the index of a term"), term) for index, term in pairs]
    indexed.sort(key=lambda pair: pair[0])
    for (index, _), (following, _) in pairwise(indexed):
        if following == index:
            raise InputError(f"the term of index {index} is given twice")
        if following > index + 1:
            raise InputError(f"the term of index {index + 1} is missing")
    return indexed[0][0] if indexed else 0, [term for _, term in indexed]


def _text_of_file(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read terms from {path}: {error.strerror}") from None
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A comment may be in any encoding. Anywhere else, a replaced byte is refused as no number.
    return data.decode("utf-16" if is_wide else "utf-8", errors="replace")


def _from_text(text: str) -> Run[object]:
    """A list of numbers, or a table of indices and terms such as a b-file."""
    text = "\n".join(line.partition("#")[0] for line in text.translate(_SPELLINGS).splitlines())
    offset = _OEIS_OFFSET.search(text)
    for label in (_OEIS_OFFSET, _OEIS_LABELS):
        text = label.sub(lambda match: "\n" * match[0].count("\n"), text)
    lines = _numbered_lines(_without_brackets(text))
    if not lines:
        raise InputError("the text holds no terms; paste them, or give the Path of a b-file")
    titles = list(takewhile(lambda place: not re.search("[0-9]", lines[place]), lines))
    body = {place: line for place, line in lines.items() if place not in titles}
    if len(body) > 1 and all(len(line.replace(",", " ").split()) == 2 for line in body.values()):
        lines = body
    _check_no_thousands(lines)
    rows = {
        place: [_number(field.strip(), f" in line {place}") for field in _fields(line)]
        for place, line in lines.items()
    }
    if not _is_table(list(lines.values()), list(rows.values())):
        return int(offset[1]) if offset else 0, [term for row in rows.values() for term in row]
    for place, row in rows.items():
        if len(row) != 2:
            raise InputError(
                f"line {place} should hold an index and a term, not {brief(lines[place])!r}"
            )
    return _from_pairs(rows.values())


def _without_brackets(text: str) -> str:
    """A list without what opens and what ends it. The lines keep their numbers."""
    body = text.strip()
    space = text[: len(text) - len(text.lstrip())]
    body = body.rstrip(".,")
    if body[:1] + body[-1:] in ("[]", "{}", "()"):
        body = body[1:-1]
    return space + body.rstrip().rstrip(".").rstrip().removesuffix(",")


def _numbered_lines(text: str) -> dict[int, str]:
    """Those that are not blank. A backslash continues a long number on the next line."""
    lines, begun = {}, ""
    for place, line in enumerate([*text.split("\n"), ""], 1):
        line = begun + line.strip()
        begun = line[:-1] if line.endswith("\\") else ""
        if line and not begun:
            lines[place] = line
    return lines


def _fields(line: str) -> list[str]:
    return line.removesuffix(",").split(",") if "," in line else line.split()


def _check_no_thousands(lines: dict[int, str]) -> None:
    """Among numbers that white space separates, ``1,430`` may be one or two."""
    words = [(place, word.rstrip(",")) for place, line in lines.items() for word in line.split()]
    joined = [(place, word) for place, word in words if "," in word]
    if joined and len(words) > 1 and all(_THOUSANDS.fullmatch(word) for _, word in joined):
        place, word = joined[0]
        raise InputError(
            f"{brief(word)} in line {place} may be one number or several; "
            "write numbers without separators of thousands, and a space after each comma"
        )


def _is_table(lines: list[str], rows: list[list[Rational]]) -> bool:
    """Whether the lines begin with indices. A damaged table must not pass for a list."""
    if len(rows) < 2:
        return False
    counting = sum(len(a) > 1 and b[0] == a[0] + 1 for a, b in pairwise(rows))
    if all(line.endswith(",") for line in lines[:-1]):
        if counting == len(rows) - 1 > 1 and len(rows[0]) == 2:
            raise InputError(
                "the lines may begin with indices or with terms; "
                "write a table without commas at the ends of its lines, or a list in one line"
            )
        return False
    return 2 * max(counting, sum(len(row) == 2 for row in rows)) > len(rows)


def _number(word: str, where: str = "") -> Rational:
    """Text is never evaluated."""
    if not (match := _NUMBER.fullmatch(word)):
        raise InputError(
            f"{brief(word, 40)!r}{where} is not an integer or a fraction such as 3/2; "
            "put # before a comment, and give a file as Path(name)"
        )
    numerator, denominator = (ZZ(part.lstrip("+"), 10) for part in match.groups("1"))
    if not denominator:
        raise InputError(f"{brief(word, 40)}{where} has the denominator zero")
    return numerator / denominator
