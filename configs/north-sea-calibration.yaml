title: Fit LeMans, Ecosim and the size spectrum to the North Sea assessments of 1984-2009
question: Which parameters bring the food web models nearest to the assessments?
topic: Food webs and ensembles
extends: north-sea-ensemble

# Each study writes the file fit.yaml that north-sea-ensemble has in the folder "fits".
components: {lemans-fit: null, ecosim-fit: null, spectrum-fit: null, production: null, fishery: null}

phases:
  filling:  {run: [lemans]}
  spinup:   {run: [lemans, spectrum]}
  assessed: null
  fitted:   {run: [ices, history, lemans, ecosim, spectrum]}
  unseen:   null
  future:   null

studies:
  ensemble: null
  lemans:
    use: calibration
    phase: fitted
    stock: lemans
    without: [ecosim, spectrum]
    biomass: ssb
    emphasis: {course: 1, mean: 0, variability: 0}
    parameters: {lemans.recruitment.*: {low: 0.01, high: 1000}}
  ecosim:
    use: calibration
    phase: fitted
    stock: ecosim
    without: [lemans, spectrum]
    biomass: ssb
    emphasis: {relative_course: 1, mean: 0, variability: 0}  # the balance sets the level
    parameters: {ecosim.predator_vulnerability.*: {low: 1.01, high: 100}}
  spectrum:
    use: calibration
    phase: fitted
    stock: spectrum
    without: [lemans, ecosim]
    biomass: ssb
    emphasis: {course: 1, mean: 0, variability: 0}
    parameters: {spectrum.recruitment.*: {low: 0.001, high: 100}}
