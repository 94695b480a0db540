"""Chooses what the first screen shows: the answer, one figure, and how far to trust them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs

from coupler._errors import suggest
from coupler._results import Results
from coupler.report._blocks import Figure, Finding, Section, StudySection, Table

_MOST_SENTENCES = 3


@attrs.frozen
class Opening:
    section: Section | None
    block: Figure | Table | None
    answer: list[str]
    trust: list[str]
    remark: str


def findings(section: Section, about_trust: bool | None = None) -> list[str]:
    found = (block for block in section.blocks if isinstance(block, Finding))
    return [one.text for one in found if about_trust in (None, one.about_trust)]


def shown(section: Section) -> list[Figure | Table]:
    """Figures before tables."""
    blocks = [block for block in section.blocks if isinstance(block, Figure | Table)]
    return sorted(blocks, key=lambda block: isinstance(block, Table))


def opening(sections: Sequence[Section], results: Results) -> Opening:
    """The config may name a figure or table. Otherwise the section that says most is taken."""
    headline, variants = results._about.get("headline", ""), len(results.variants)
    trust = list(dict.fromkeys(text for one in sections for text in findings(one, True)))
    named = {block.name: (one, block) for one in sections[::-1] for block in shown(one)[::-1]}
    remark = ""
    if headline and headline not in named:
        remark = f'This run has no figure "{headline}" to open with. {suggest(headline, named)}'

    def weight(section: Section) -> tuple[bool, ...]:
        compares = variants > 1 and any("variant" in block.data for block in shown(section))
        has_words = bool(findings(section, False))
        return bool(shown(section)), has_words, isinstance(section, StudySection), compares

    section, block = named.get(headline, (max(sections, key=weight, default=None), None))
    if section is None:
        return Opening(None, None, [], trust, remark)
    block = block or next(iter(shown(section)), None)
    answer = findings(section, False) or findings(section)
    trust = [text for text in trust if text not in answer] or trust
    return Opening(section, block, answer[:_MOST_SENTENCES], trust, remark)


def first_sentence(text: str) -> tuple[str, str]:
    """A note's first sentence, and the rest."""
    first, *rest = re.split(r"(?<=[.!?])(?<! al\.)(?<!Eq\.)(?<!Fig\.) (?=[A-Z])", text, maxsplit=1)
    return first, "".join(rest)
