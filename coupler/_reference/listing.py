"""What is installed, grouped by the task that it serves."""

from __future__ import annotations

import re
from pathlib import Path

from coupler._errors import InputError, suggest
from coupler._plugins.registry import Registry
from coupler._reference.describing import summary

_KINDS = ("configs", "components", "studies", "species")
_OTHER = "Other"


def by_topic(registry: Registry) -> dict[str, dict[str, dict[str, str]]]:
    """The summary of each thing, by topic, kind and name."""
    topics: dict[str, dict[str, dict[str, str]]] = {}
    for kind in _KINDS:
        things = getattr(registry, kind)
        for name, thing in sorted(things.items()):
            topic = _stated(thing) or registry.topic_of(things.plugins[name][0]) or _OTHER
            topics.setdefault(topic, {}).setdefault(kind, {})[name] = summary(thing)
    return dict(sorted(topics.items(), key=lambda item: (item[0] == _OTHER, item[0])))


def _stated(thing: object) -> str:
    text = thing.read_text("utf-8") if isinstance(thing, Path) else ""
    return found[1].strip("\"' ") if (found := re.search(r"(?m)^topic:(.+)", text)) else ""


def listing(registry: Registry, word: str = "") -> str:
    """Everything, or the topics whose heading holds `word`."""
    topics, lines = by_topic(registry), []
    chosen = {topic: kinds for topic, kinds in topics.items() if word.lower() in topic.lower()}
    if not chosen:
        raise InputError(f'no topic has "{word}" in its name.', suggest(word, topics))
    for topic, kinds in chosen.items():
        width = max(len(name) for things in kinds.values() for name in things)
        lines += [topic, "=" * len(topic)]
        for kind, things in kinds.items():
            lines += [kind.capitalize(), *(f"  {k:{width}}  {v}" for k, v in things.items())]
        lines.append("")
    lines.append('To see one topic alone, add a word of its heading, as in "coupler list ocean".')
    return "\n".join([*lines, 'See "coupler describe NAME" for any of these names.'])
