"""Reads YAML into placed values. Nothing in the text is ever run."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import attrs
import yaml

from coupler._config.tree import Block, Place, text
from coupler._errors import InputError
from coupler._limits import CONFIG_DEPTH, CONFIG_SIZE, CONFIG_VALUES, MEGABYTE
from coupler.tables._decoding import decode, read_bytes

# YAML 1.2's rules: 1e-3 is a number, while NO, 02-20, 010 and 12:30 stay text.
_CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,30})", re.ASCII)
_FLOAT = re.compile(r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]?\d+)", re.ASCII)
_QUOTED = re.compile(r'"([^"\n]*)"(?=[ \t]*[\n\0,\]}#])')
_BLANK_OUTSIDE_QUOTES = re.compile(r"""((?<![^\s\[{,])(?:"[^"\n]*"|'[^'\n]*'))|[\t\xa0]""")
_CHARACTERS_PER_VALUE = 100


def read_file(path: Path, place: object = None) -> object:
    source, _ = decode(read_bytes(path, CONFIG_SIZE, place), path.name, None, "Save it as UTF-8.")
    return read_text(source, Place(path.name, 1, path.absolute().parent))


def read_text(source: str, place: Place) -> object:
    CONFIG_SIZE.enforce(len(source) / MEGABYTE, "the config", place)
    if not re.search("[\t\xa0]", source):
        return _read(source, place)
    # YAML has no tabs. They are taken as blanks, unless their width would change the meaning.
    readings, errors = [], []
    for spaced in dict.fromkeys(_with_spaces(source, width) for width in (4, 8, 2)):
        try:
            readings.append(_read(spaced, place))
        except _NotYaml as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    if any(reading != readings[0] for reading in readings):
        tab = re.search(r"(?m)^ *\t", source)
        raise InputError(
            "tabs and spaces are mixed, so the indentation can be read in several ways.",
            "Indent with spaces alone.",
            place=_at(place, source.count("\n", 0, tab.start() if tab else 0)),
        )
    return readings[0]


def _with_spaces(source: str, width: int) -> str:
    source = re.sub(r"(?m)^[ \t\xa0]+", lambda indent: indent[0].expandtabs(width), source)
    return _BLANK_OUTSIDE_QUOTES.sub(lambda match: match[1] or " ", source)


class _NotYaml(InputError):
    pass


def _read(source: str, place: Place) -> Any:
    try:
        node = _Loader(source, place).get_single_node()
        return None if node is None else _Values(place).of(node, 1)
    except (yaml.YAMLError, ValueError, OverflowError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else source.count("\n", 0, getattr(error, "position", 0))
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        remedy = "Check the indentation, brackets and quotes on this line and the one before."
        if "alias" in f"{getattr(error, 'context', '')} {problem}":
            remedy = "Put quotes around text that starts with *, or define the anchor first."
        cause = f"this is not valid YAML: {problem}."
        raise _NotYaml(cause, remedy, place=_at(place, line)) from None


def _at(place: Place, line: int) -> Place:
    """`line` counts from 0, as PyYAML does."""
    return place if place.line is None else attrs.evolve(place, line=line + 1)


class _Loader(yaml.BaseLoader):
    """Stops early at too deep a nesting, and leaves the backslashes of a Windows path alone."""

    def __init__(self, source: str, place: Place) -> None:
        super().__init__(source)
        self.place, self.depth = place, 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > CONFIG_DEPTH.value:
            CONFIG_DEPTH.enforce(self.depth, "the nesting", _at(self.place, self.line))
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def scan_flow_scalar(self, style: str) -> Any:
        quoted = _QUOTED.match(self.buffer, self.pointer)
        if not quoted or not _is_windows_path(quoted[1]):
            return super().scan_flow_scalar(style)
        start = self.get_mark()
        self.forward(len(quoted[0]))
        return yaml.ScalarToken(quoted[1], False, start, start, style)


def _is_windows_path(quoted: str) -> bool:
    """Whether the backslashes between double quotes separate folders, and are not escapes."""
    if re.match(r"([A-Za-z]:|\.\.?|~)\\(?!\\)", quoted):
        return True
    rest = re.sub(r"\\(\\|/|x[0-9A-Fa-f]{2}|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})", "", quoted)
    ends_as_file = re.search(r"\.([A-Za-z]\w{0,7}|\*)$", rest)
    return "\\" in rest and bool(ends_as_file or re.search(r"\\[^0abtnvfre NLP_]", rest))


@attrs.define
class _Values:
    """Builds values from nodes. An alias is built anew at each use, and so counts each time."""

    file: Place
    count: float = 0

    def of(self, node: yaml.Node, depth: int) -> Any:
        place = self._counted(node)
        CONFIG_DEPTH.enforce(depth, "the nesting", place, "Does an alias refer to itself?")
        if not re.fullmatch(r"tag:yaml.org,2002:(str|seq|map)", node.tag):
            raise InputError(f'the tag "{node.tag}" is not supported.', "Remove it.", place=place)
        if isinstance(node, yaml.MappingNode):
            return self._block(node, depth, place)
        if isinstance(node, yaml.SequenceNode):
            return [self.of(item, depth + 1) for item in node.value]
        value = _word(node) if getattr(node, "style", None) else plain_scalar(_word(node))
        return text(value, place) if isinstance(value, str) else value

    def _counted(self, node: yaml.Node) -> Place:
        place = _at(self.file, node.start_mark.line)
        self.count += max(1, len(node.value) / _CHARACTERS_PER_VALUE)
        CONFIG_VALUES.enforce(self.count, "the config, with its aliases written out,", place)
        return place

    def _block(self, node: yaml.MappingNode, depth: int, start: Place) -> Block:
        block = Block(start)
        for key, value in node.value:
            place = self._counted(key)
            if not isinstance(key, yaml.ScalarNode):
                raise InputError("a key must be a name.", "Check the brackets here.", place=place)
            if (name := _word(key)) in block:
                cause = f'"{name}" is given twice, first at {block.place_of(name)}.'
                raise InputError(cause, "Keep one of them.", place=place)
            block.put(name, self.of(value, depth + 1), place)
        shared = block.pop("<<", [])
        for other in shared if isinstance(shared, list) else [shared]:
            if not isinstance(other, Block):
                raise InputError("<< needs a mapping.", "Follow it with an alias.", place=start)
            for name in [name for name in other if name not in block]:
                block.put(name, other[name], other.place_of(name))
        return block


def _word(node: yaml.Node) -> str:
    # JSON writes a rare character as two escapes, which PyYAML leaves apart.
    word: str = node.value.encode("utf-16", "surrogatepass").decode("utf-16")
    return word


def plain_scalar(word: str) -> object:
    """What a word without quotes stands for."""
    if word.lower() in _CONSTANTS:
        return _CONSTANTS[word.lower()]
    if _INTEGER.fullmatch(word):
        return int(word)
    return float(word) if _FLOAT.fullmatch(word) else word
