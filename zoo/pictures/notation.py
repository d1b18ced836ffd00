"""Our plain notation, such as "nu_h = 1/2", set as MathML.

A node is a tag and then its children. The page makes elements of nodes and text of strings, so
nothing is ever parsed as markup.
"""

import itertools
import re
import unicodedata
from collections.abc import Container, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

Node = list[Any]
Rich = list[str | Node]

_GREEK = {
    name: unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}")
    for name in ("alpha", "beta", "gamma", "delta", "kappa", "lambda", "nu", "pi", "rho", "tau")
}
_TURNS = {"s_pi": "\N{GREEK SMALL LETTER PI}", "s_pi/2": "\N{GREEK SMALL LETTER PI}/2"}
NOTHING = "\N{EMPTY SET}"
_AS_TYPED = " "  # A mark before a token, which has no space of its own.
_TIMES = "\N{DOT OPERATOR}"
_SIGNS = {
    "->": "\N{RIGHTWARDS ARROW}",
    "!=": "\N{NOT EQUAL TO}",
    "<=": "\N{LESS-THAN OR EQUAL TO}",
    ">=": "\N{GREATER-THAN OR EQUAL TO}",
    "==": "=",
    "-": "\N{MINUS SIGN}",
    "*": _TIMES,
    "**": "^",
}
_NUMBER = r"(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?"
_TOKEN = re.compile(rf"s_pi/2|{_NUMBER}|[^\W\d]\w*|->|[!<>=]=|\*\*|\S")
_SYMBOL = rf"s_pi/2|s_pi|(?:{'|'.join(_GREEK)})(?:_[0vh])?|p_[0vh]"
_WORD = rf"(?<![\w.])(?:{_SYMBOL}|{_NUMBER}|[dxy]|(?:exp|log|sqrt|sin|cos)(?=\())(?!\w|\.\d)"
_QUOTED = r"(?<!\w)'[^']*'|`[^`]*`"
_RUN = re.compile(rf"{_QUOTED}|((?: *(?:{_WORD}|!=|[-+*/^=()]))+)")
_ALONE = re.compile(rf"{_QUOTED}|(?<![\w-])({_SYMBOL})(?![\w=])")
_FRACTION = re.compile(r"sqrt\((\d+(?:/[1-9]\d*)?)\)|(?<![\w.^/])(\d+/[1-9]\d*)(?![\w.^])")
_LARGEST_WIELDY, _LONGEST_DECIMAL, _DEEPEST = 12, 4, 30


def tidy(number: object) -> str:
    """The same number: 37/100 is 0.37, while 1/2 and 100/97 stay as they are."""
    text = str(number)
    if not re.fullmatch(r"\d{1,15}/[1-9]\d{0,14}", text):
        return text
    value = Fraction(text)
    if _is_wieldy(value) or 10**_LONGEST_DECIMAL % value.denominator:
        return text
    return f"{Decimal(value.numerator) / value.denominator:f}"


def rounded(text: str) -> str | None:
    """With decimals for its unwieldy fractions, if it has any; or for a root that is all of it."""

    def decimal(match: re.Match[str]) -> str:
        value = Fraction(match[1] or match[2])
        if match[2] and (_is_wieldy(value) or tidy(match[2]) != match[2]):
            return match[0]
        if match[1] and match[0] != text:
            return match[0]
        number = Decimal(value.numerator) / value.denominator
        return f"{float(number.sqrt() if match[1] else number):.4g}"

    result = _FRACTION.sub(decimal, text)
    return None if result == text else result


def _is_wieldy(value: Fraction) -> bool:
    return value.denominator <= _LARGEST_WIELDY and value.numerator <= 2 * _LARGEST_WIELDY


def math(text: str, species: Container[str] = ()) -> Node:
    """A side of an equation that has an unwieldy fraction is followed by its decimals.

    The names of `species` stay as they were typed.
    """
    sides = []
    for side in re.split(r"( !?= )", text):
        side = _FRACTION.sub(lambda match: tidy(match[0]), side)
        decimals = rounded(side)
        sides.append(f"{side} \N{ALMOST EQUAL TO} {decimals}" if decimals else side)
    tokens = [_AS_TYPED * (token in species) + token for token in _TOKEN.findall("".join(sides))]
    return ["math", *_row(tokens[::-1], 0)]


def names(text: str) -> Node:
    """Sums of species and the arrow between them. A name stays as it was typed."""
    tokens = _TOKEN.findall(text)
    return ["math", *(["mi", t] if t[0].isalpha() or t == NOTHING else _leaf(t) for t in tokens)]


def prose(text: str) -> Rich:
    """A sentence of ours, with the formulas in it set."""
    runs = (match.span() for match in _RUN.finditer(text) if match[1])
    return _with_math(text, (span for run in runs for span in _formulas_in(text, *run)))


def message(text: str) -> Rich:
    """An error or a note. Only its symbols are set, since its numbers show what to type."""
    return _with_math(text, (match.span() for match in _ALONE.finditer(text) if match[1]))


def _with_math(text: str, spans: Iterable[tuple[int, int]]) -> Rich:
    parts: Rich = []
    done = 0
    for start, stop in spans:
        parts += [text[done:start], math(text[start:stop])]
        done = stop
    return [part for part in (*parts, text[done:]) if part]


def _formulas_in(text: str, start: int, stop: int) -> list[tuple[int, int]]:
    """A run of symbols, without the brackets and signs that belong to the sentence around it."""
    opened: list[int] = []
    cuts = [start - 1, stop]
    for place in range(start, stop):
        if text[place] == "(":
            opened.append(place)
        elif text[place] == ")" and not opened:
            cuts.append(place)
        elif text[place] == ")":
            left = opened.pop()
            if "=" in text[left:place]:  # A remark, and no factor.
                cuts += [left, place]
    borders = sorted([*cuts, *opened])
    found = []
    for left, right in itertools.pairwise(borders):
        piece = text[left + 1 : right]
        inner = piece.strip(" -+*=!")
        # Next to a name that we do not know, a part might be read with the wrong precedence.
        if re.search(r"\w", inner) and not {inner[0], inner[-1]} & {"/", "^"}:
            first = left + 1 + piece.index(inner)
            is_negative = text[:first].endswith((" -", "(-"))
            found.append((first - is_negative, first + len(inner)))
    return found


def _row(tokens: list[str], depth: int) -> list[Node]:
    """Takes tokens from the end of the list, up to the bracket that closes this row."""
    row: list[Node] = []
    while tokens and not (tokens[-1] == ")" and depth):
        token = tokens.pop()
        if token != "(" or depth == _DEEPEST:
            row.append(_leaf(token))
            continue
        inner = _row(tokens, depth + 1)
        group = ["mrow", ["mo", "("], ["mrow", *inner], *([["mo", tokens.pop()]] if tokens else [])]
        if row and row[-1] == ["mi", "sqrt"]:
            row[-1] = ["msqrt", *inner]
        elif row and row[-1][0] == "mi":
            row[-1] = ["mrow", row[-1], group]
        else:
            row.append(group)
    return _spaced(_stacked(row))


def _leaf(token: str) -> Node:
    if token.startswith(_AS_TYPED):
        return ["mi", token.removeprefix(_AS_TYPED)]
    if token.lower() in ("and", "or", "not"):
        return ["mo", token]
    if token in _TURNS:
        return ["msub", ["mi", "s"], ["mtext", _TURNS[token]]]
    if re.fullmatch(_NUMBER, token):
        return ["mn", token]
    if not re.match(r"\w", token):
        return ["mo", _SIGNS.get(token, token)]
    if re.fullmatch(_SYMBOL, token) and "_" in token:
        letter, index = token.split("_")
        return ["msub", _leaf(letter), _leaf(index.upper())]
    if numbered := re.fullmatch("(speed|weight)([123])", token):
        return ["msub", ["mi", numbered[1]], ["mn", numbered[2]]]
    return ["mi", _GREEK.get(token, token)]


def _stacked(row: list[Node]) -> list[Node]:
    """Powers from the right, and then fractions from the left."""
    power, slash, minus = ["mo", "^"], ["mo", "/"], ["mo", _SIGNS["-"]]
    for place, node in enumerate(row):
        after = row[place + 1 + (row[place + 1 : place + 2] == [minus]) :]
        around = [*row[max(place - 1, 0) : place], *after[:1]]
        if node in (power, slash) and [side[0] != "mo" for side in around] != [True, True]:
            return row  # As in 2^--1, which is safe only as it was typed.

    def operand_after(place: int) -> Node:
        if row[place + 1] == minus:
            row[place + 1 : place + 3] = [["mrow", *row[place + 1 : place + 3]]]
        return _bare(row[place + 1])

    while power in row:
        place = len(row) - 1 - row[::-1].index(power)
        exponent = operand_after(place)
        row[place - 1 : place + 2] = [["msup", row[place - 1], exponent]]
    while slash in row:
        place = row.index(slash)
        divisor = operand_after(place)
        row[place - 1 : place + 2] = [["mfrac", _bare(row[place - 1]), divisor]]
    return row


def _bare(node: Node) -> Node:
    inner: Node = node[2] if node[:2] == ["mrow", ["mo", "("]] else node
    return inner


def _spaced(row: list[Node]) -> list[Node]:
    """A product needs no dot before one of our symbols, and a sign is no difference."""
    result: list[Node] = []
    for node in row:
        before = result[-1] if result else ["mo", ""]
        if before == ["mo", _TIMES] and node[0] == "msub" and len(node[1][1]) == 1:
            result.pop()
        follows_a_sign = len(result) > 1 and result[-2][0] == "mo"
        if before == ["mo", _SIGNS["-"]] and follows_a_sign:
            node = ["mrow", result.pop(), node]
        result.append(node)
    return result
