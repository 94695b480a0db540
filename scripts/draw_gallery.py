"""Draws the pictures of the manual: the figure that opens the report of each shipped config.

    python scripts/draw_gallery.py           # run every config that can run here, and draw it
    python scripts/draw_gallery.py RUN ...   # draw from finished run folders

All the runs take about an hour, so the pictures are kept in docs/gallery.
"""

import io
import json
import sys
from pathlib import Path

from PIL import Image

import coupler
from coupler._plugins.registry import Registry
from coupler._run.presenting import sections_of
from coupler.report import Figure
from coupler.report._opening import first_sentence, opening

GALLERY = Path(__file__).parents[1] / "docs" / "gallery"
#: Further figures, which the pages of the models show.
ALSO = {
    "sandeel": ["ocean_temperature_map", "habitat", "tracks", "sources_and_sinks"],
    "sandeel-forecast": ["forecasts"],
    "sandeel-plankton": ["plankton_seasons"],
    "plaice-life-cycle": ["tracks"],
    "herring-survey": ["survey_map"],
    "stock-advice": ["long_term"],
    "north-sea-ensemble": ["ensemble_ssb", "biomass_lemans", "biomass_spectrum"],
}


def save(block, name):
    drawn = io.BytesIO()
    block.figure.savefig(drawn, format="png", dpi=90)
    small = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, dither=0)
    small.save(GALLERY / f"{name}.png", optimize=True)


def draw(folder):
    results = coupler.Results.open(folder)
    name = json.loads((folder / "run.json").read_text("utf-8"))["name"]
    with sections_of(results) as sections:
        blocks = [opening(sections, results).block, *(b for one in sections for b in one.blocks)]
        figures = {block.name: block for block in blocks if isinstance(block, Figure)}
        first = next(iter(figures.values()))
        save(first, name)
        for other in ALSO.get(name, ()):
            save(figures[other], f"{name}-{other}")
    not_real = [first_sentence(note.text)[0] for note in results.notes if note.kind == "stand-in"]
    path = GALLERY / "captions.json"
    captions = json.loads(path.read_text("utf-8")) if path.exists() else {}
    captions[name] = {"caption": first.caption, "not_real": list(dict.fromkeys(not_real))}
    text = json.dumps(captions, indent=1, sort_keys=True, ensure_ascii=False)
    path.write_text(text + "\n", "utf-8")


def finished_runs():
    for name in sorted(Registry().configs):
        try:
            yield coupler.run(name, Path("runs", "gallery", name), overwrite=True).folder
        except coupler.InputError as error:
            print(f"{name} is left out: {error}")


if __name__ == "__main__":
    GALLERY.mkdir(exist_ok=True)
    for folder in map(Path, sys.argv[1:]) if sys.argv[1:] else finished_runs():
        draw(folder)
