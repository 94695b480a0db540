title: An illustrative North Sea plaice through its whole life cycle
question: Does the stock persist under a harvest rule, and what would losing the Wadden Sea nursery cost?
headline: life_cycle_map
topic: Stock models and species
seed: 1
species: north-sea-plaice
stand_ins:
  - >-
    The traits, grounds and reference points of this plaice are illustrative, and fitted to nothing.
    Do not use the results as advice.
  - >-
    Real plaice larvae ride the flood tide to the coast. The built-in ocean has no tide, so here
    they swim towards the nearest nursery instead.

components:
  ocean:       {use: north-sea}
  habitat:     {use: habitat-zones, grid: {width: 0.3333333333, height: 0.2222222222}}
  larvae:      {use: slam, per_cell: 12, tracks: 150}
  climate:     {use: climate-sampler, draw: mean}
  fishery:     {use: fixed-f}
  stock:       {use: life-cycle, crowding: zone}
  observer:    {use: observer, cv: 0.2}
  rule:        {use: harvest-rate, rate: 0.2, trigger: 350000}
  fleet:       {use: implementation}
  performance: {use: performance, b_lim: 200000}

phases:
  drift:  {years: 2000-2004, run: [ocean, larvae]}
  spinup: {years: 30, run: [climate, fishery, stock], set: {stock.recruitment_sigma: 0}}
  managed:
    years: 2005-2044
    members: 20
    run: [climate, observer, rule, fleet, stock, performance]
    set: {climate.draw: random-year}

variants:
  all-nurseries: {}
  no-wadden-sea: {managed.set: {climate.draw: random-year, stock.nursery_loss: {wadden-sea: 1}}}
