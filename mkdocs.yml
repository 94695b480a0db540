site_name: coupler
theme: {name: readthedocs, highlightjs: false}
use_directory_urls: false
hooks: [scripts/reference_pages.py]
markdown_extensions: [pymdownx.superfences]
validation: {omitted_files: warn, anchors: warn}
nav:
  - index.md
  - tutorial.md
  - gallery.md
  - Start from what you have:
      - how-to/advice.md
      - how-to/ocean.md
      - how-to/species.md
      - how-to/plugin.md
  - Using it: [configs.md, results.md, how-to/r.md, how-to/python.md, limits.md, upgrading.md]
  - How to:
      - how-to/assessment.md
      - how-to/calibration.md
      - how-to/simulator.md
      - how-to/studies.md
      - how-to/swap.md
      - how-to/stock-model.md
      - how-to/offline.md
      - how-to/cluster.md
  - Models:
      - models/north-sea.md
      - models/habitat.md
      - models/slam.md
      - models/larvae.md
      - models/spam.md
      - models/plankton.md
      - models/life-cycle.md
      - models/sandeel-forecast.md
      - models/assimilation.md
      - models/enkf.md
      - models/survey.md
      - models/stox.md
      - models/age-structured.md
      - models/harvest-rules.md
      - models/closed-loop.md
      - models/state-space.md
      - models/full-loop.md
      - models/size-spectrum.md
      - models/lemans.md
      - models/ecosim.md
      - models/multimodel.md
  - Reference:
      - reference/commands.md
      - reference/configs.md
      - reference/components.md
      - reference/studies.md
      - reference/contracts.md
      - reference/outputs.md
      - reference/hooks.md
      - reference/python.md
      - glossary.md
      - references.md
  - About: [validation.md, performance.md, architecture.md, drift-kernel.md]
