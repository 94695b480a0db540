"""Parses the R expressions of StoX's filters and translations into trees. Nothing is run."""

from __future__ import annotations

import math
import re
from typing import NamedTuple, TypeAlias


class Unreadable(Exception):
    """An expression is not in the part of R that is understood. The message is a clause."""


class Name(NamedTuple):
    name: str


class Call(NamedTuple):
    """A function or an operator."""

    function: str
    arguments: tuple[Node, ...]
    options: tuple[tuple[str, Node], ...] = ()


Node: TypeAlias = Call | Name | str | float

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?
      | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
      | (?P<name>(?:[^\W\d]|\.)[\w.]*|`[^`]+`)
      | (?P<sign>%(?:\w*|/)%|<-|&&|\|\||[<>=!]=|[-+*/^:<>!&|(),=])
    )""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))")
_CONSTANTS = {"TRUE": 1.0, "T": 1.0, "FALSE": 0.0, "F": 0.0, "Inf": math.inf}
_CONSTANTS |= dict.fromkeys(("NA", "NA_character_", "NA_real_", "NA_integer_"), math.nan)
#: How tightly operators bind, as in R's help page "Syntax".
_BINDING = {"|": 1, "||": 1, "&": 2, "&&": 2, "+": 5, "-": 5, "*": 6, "/": 6, ":": 8, "^": 10}
_BINDING |= dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4)
_NOT, _PERCENT, _MINUS = 3, 7, 9


def parse(expression: str) -> Node:
    parser = _Parser(expression)
    try:
        tree = parser.expression(0)
    except RecursionError:
        raise Unreadable("it is nested too deeply") from None
    parser.expect("")
    return tree


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[1], 16)) if match[1] else {"n": "\n", "t": "\t"}.get(match[2], match[2])


class _Parser:
    def __init__(self, expression: str) -> None:
        tokens, at, end = [], 0, len(expression.rstrip())
        while at < end:
            if not (match := _TOKEN.match(expression, at)):
                raise Unreadable(f"{expression[at:].strip()[:20]} is not understood")
            tokens.append((str(match.lastgroup), match[str(match.lastgroup)]))
            at = match.end()
        self._left = [("end", ""), ("end", ""), *reversed(tokens)]

    def _skip(self, sign: str) -> bool:
        if found := self._left[-1][1] == sign:
            self._left.pop()
        return found

    def expect(self, sign: str) -> None:
        if not self._skip(sign):
            found = self._left[-1][1]
            raise Unreadable(f"{found} is out of place" if found else f"{sign} is missing")

    def expression(self, tighter_than: int) -> Node:
        tree = self._operand()
        while True:
            sign = self._left[-1][1]
            binding = _PERCENT if sign.startswith("%") else _BINDING.get(sign, 0)
            if binding <= tighter_than:
                return tree
            self._left.pop()
            tree = Call(sign, (tree, self.expression(binding - (sign == "^"))))

    def _operand(self) -> Node:
        kind, token = self._left.pop()
        if kind == "number":
            return float(token)
        if kind == "text":
            return _ESCAPE.sub(_unescaped, token[1:-1])
        if kind == "name":
            if self._skip("("):
                return self._call(token)
            return _CONSTANTS.get(token, Name(token.strip("`")))
        if token == "!":
            return Call("!", (self.expression(_NOT),))
        if token in ("-", "+"):
            return Call(token, (0.0, self.expression(_MINUS)))
        if token != "(":
            raise Unreadable(f"{token} is out of place" if token else "it ends too early")
        tree = self.expression(0)
        self.expect(")")
        return tree

    def _call(self, function: str) -> Call:
        arguments: list[Node] = []
        options: list[tuple[str, Node]] = []
        while not self._skip(")"):
            if arguments or options:
                self.expect(",")
            if self._left[-2][1] == "=":
                name, _ = self._left.pop()[1], self._left.pop()
                options.append((name, self.expression(0)))
            else:
                arguments.append(self.expression(0))
        return Call(function, tuple(arguments), tuple(options))
