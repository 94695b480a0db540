title: Nine North Sea stocks by LeMans, Ecosim, a size spectrum and surplus production
question: How likely is each stock to fall below its limit, by four kinds of model?
headline: risk_by_f
topic: Food webs and ensembles

stand_ins:
  - The simulators have our own fits to 1984-2009 (north-sea-calibration). They are not the published key runs.
  - Sandeel is assessed in area 1r alone, while the food webs hold the whole North Sea.
  - Ecosim starts from its balance in 1984, in an assumed 570,000 km², and all of a group counts as SSB.
  - In LeMans, the twelve other species are fished at an effort of 1, as all are before 1984.
  - In LeMans, sandeel's recruits per spawner are assumed to be ten times the published ones. Otherwise it dies out before it is as small as the stock of area 1r.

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
  history: {use: historical-f}
  fishery: {use: held-f}
  lemans:
    use: lemans
    file: data:lemans/species.csv
    interaction: data:lemans/interaction.csv
    gears: data:lemans/gears.csv
    effort: 1
    stocks: {Sandeel: Sandeel, N.pout: Npout, Herring: Herring, Whiting: Whiting, Sole: Sole,
             Plaice: Plaice, Haddock: Haddock, Cod: Cod, Saithe: Saithe}
    # The fits replace these values.
    recruitment: &unfitted {Sandeel: 1, Npout: 1, Herring: 1, Whiting: 1, Sole: 1, Plaice: 1,
                            Haddock: 1, Cod: 1, Saithe: 1}
    recruit_slope: {Sandeel: 10}
  ecosim:
    use: ecosim
    model: data:ecopath/north-sea/North_Sea-*.csv
    diet: data:ecopath/north-sea/North_Sea-Diet_composition.csv
    sea_area: 570000
    maturity: 1
    stocks: {Sandeel: Sandeels, N.pout: Norway pout, Herring: Herring (adult),
             Whiting: Whiting (adult), Sole: Sole, Plaice: Plaice, Haddock: Haddock (adult),
             Cod: Cod (adult), Saithe: Saithe (adult)}
    predator_vulnerability: {Sandeel: 2, Npout: 2, Herring: 2, Whiting: 2, Sole: 2, Plaice: 2,
                             Haddock: 2, Cod: 2, Saithe: 2}
  spectrum:     {use: size-spectrum, file: data:size-spectrum/NS_sim.rda, recruitment: *unfitted}
  production:   {use: surplus-production, capacity_prior: true}
  lemans-fit:   {use: fitted-parameters, file: fits/north-sea-lemans.yaml}
  ecosim-fit:   {use: fitted-parameters, file: fits/north-sea-ecosim.yaml}
  spectrum-fit: {use: fitted-parameters, file: fits/north-sea-spectrum.yaml}

phases:
  filling:  {years: 1934-1966, run: [lemans, lemans-fit]}
  spinup:   {years: 1967-1983, run: [lemans, lemans-fit, spectrum, spectrum-fit]}
  assessed: {years: 1984-2009, run: [ices]}  # what the production models are fitted to
  fitted:
    years: 1984-2009
    run: &past [ices, history, lemans, lemans-fit, ecosim, ecosim-fit, spectrum, spectrum-fit, production]
  unseen: {years: 2010-2019, run: *past}
  future:
    years: 2020-2100
    run: [fishery, lemans, lemans-fit, ecosim, ecosim-fit, spectrum, spectrum-fit, production]

studies:
  ensemble:
    use: multimodel
    assessments: ices
    simulators:
      lemans:     {perturb: {components.lemans-fit.perturbed: true}}
      ecosim:     {perturb: {components.ecosim-fit.perturbed: true}}
      spectrum:   {perturb: {components.spectrum-fit.perturbed: true}}
      production: {perturb: {perturbed: true}}
    b_lim: {file: data:assessments/SAG_complete_NrS.csv, stocks: *stocks}
    assessed_until: 2009  # later assessments only score the ensemble
    last_year: 2019
    widen: true  # the simulators differ greatly on the F at which a stock collapses
    perturbed_runs: 400
    sampler: {chains: 2, warmup: 250, draws: 400}
