title: An Ecopath model in balance, and its winners and losers when the fishing changes
question: Who wins and who loses when the fishing changes?
headline: winners_and_losers
topic: Food webs and ensembles

stand_ins:
  - The vulnerabilities are Ecosim's default of 2, and are not fitted. This is not an ICES key run.

years: 2001-2031  # 1 January 2031 is after 30 years

components:
  web:
    use: ecosim
    model: data:ecopath/north-sea/North_Sea-*.csv
    diet: data:ecopath/north-sea/North_Sea-Diet_composition.csv
    effort: {Sandeel trawl: 0}
    unknown_fleets: warn  # so that another model runs with only its files changed

variants:
  unchanged: {web.effort: 1}
  changed: {}
