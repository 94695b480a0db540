title: Long-term risk to nine North Sea stocks, from two models and their assessments
question: How likely is each stock to fall below its limit in the long term?
headline: risk_by_f
topic: Food webs and ensembles

stand_ins:
  - The size spectrum's parameter uncertainty is an assumed 10%, and not the result of a fit.
  - Sandeel is assessed in area 1r alone, while the size spectrum holds the whole North Sea.

components:
  ices:
    use: assessment-table
    file: data:assessments/SAG_complete_NrS.csv
    stocks: &stocks
      san.sa.1r: Sandeel
      nop.27.3a4: N.pout
      her.27.3a47d: Herring
      whg.27.47d: Whiting
      sol.27.4: Sole
      ple.27.420: Plaice
      had.27.46a20: Haddock
      cod.27.47d20: Cod
      pok.27.3a46: Saithe
    quantities: [ssb, f]
    credit: ICES Stock Assessment Graphs, 2022
  history:    {use: historical-f}
  fishery:    {use: held-f}
  spectrum:   {use: size-spectrum, file: data:size-spectrum/NS_sim.rda}
  production: {use: surplus-production}

phases:
  spinup:   {years: 1967-1983, run: [spectrum]}
  assessed: {years: 1984-2019, run: [ices]}
  hindcast: {years: 1984-2019, run: [ices, history, spectrum, production]}
  future:   {years: 2020-2100, run: [fishery, spectrum, production]}

studies:
  ensemble:
    use: multimodel
    assessments: ices
    simulators:
      spectrum:   {perturb: {uncertainty: 0.1}}
      production: {perturb: {perturbed: true}}
    b_lim: {file: data:assessments/SAG_complete_NrS.csv, stocks: *stocks}
    last_year: 2050
    perturbed_runs: 500  # a few production models collapse, and their share decides its variance
    sampler: {chains: 2, draws: 500}
