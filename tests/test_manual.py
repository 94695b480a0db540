"""The manual's examples. A block with a title is a file, on which the page's commands are run."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from coupler._config.reading import read_text
from coupler._config.structure import plain
from coupler._config.tree import Place
from coupler._plugins.registry import Registry
from coupler._reference.schema import config_schema

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
PAGES = {
    page.relative_to(DOCS).as_posix(): BLOCK.findall(page.read_text("utf-8"))
    for page in sorted(DOCS.rglob("*.md"))
}


@pytest.mark.slow
@pytest.mark.parametrize("page", [k for k, v in PAGES.items() if any(block[1] for block in v)])
def test_the_commands_of_a_page_work_in_order(page, tmp_path, r_with, monkeypatch):
    """As a new user would type them, in an empty folder."""
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    programs = {"coupler": [sys.executable, "-m", "coupler"], "python": [sys.executable]}
    for language, title, text in PAGES[page]:
        if title:
            (tmp_path / title).write_text(text, "utf-8")
        for line in text.splitlines() if language == "sh" else ():
            program, *words = shlex.split(line)
            command = [*([r_with("ncdf4")] if program == "Rscript" else programs[program]), *words]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, f"{line}\n{done.stderr}"
    assert list(tmp_path.glob("runs/*/report.html"))


def test_every_component_in_an_example_has_real_settings():
    """Examples that need the reader's own files are held to the schema instead."""
    registry = Registry()
    validator, checked = jsonschema.Draft7Validator(config_schema(registry)), 0
    for page, blocks in PAGES.items():
        for text in [text for language, _, text in blocks if language == "yaml"]:
            tree = json.loads(json.dumps(plain(read_text(text, Place(page, 1)))))
            entries = tree.get("components", tree).values()
            for entry in [
                e for e in entries if isinstance(e, dict) and e.get("use") in registry.components
            ]:
                faults = [
                    fault.message for fault in validator.iter_errors({"components": {"it": entry}})
                ]
                assert not faults, page
                checked += 1
    assert checked > 20
