title: North Sea sandeel, from a simplified ocean to a 20-year forecast
question: How will North Sea sandeel develop over 20 years of steady fishing?
headline: outlook
topic: Stock models and species
seed: 1
species: north-sea-sandeel
stand_ins:
  - >-
    The fitted sandeel model is probably too hopeful about a small stock, and about F_MSY. Its
    recruitment hardly falls when SSB falls.

components:
  ocean:       {use: north-sea}
  habitat:     {use: habitat-proxy}
  larvae:      {use: slam, per_cell: 60, tracks: 150}
  temperature: {use: ocean-temperature}
  climate:     {use: climate-sampler, draw: mean}
  fishery:     {use: fixed-f}
  stock:       {use: spam}

phases:
  drift:    {years: 1970-2004, run: [ocean, larvae, temperature]}
  spinup:   {years: 50, run: [climate, fishery, stock]}
  forecast: {years: 2005-2024, members: 100, run: [climate, fishery, stock], set: {climate.draw: random-year}}
