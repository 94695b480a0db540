title: An illustrative North Sea plaice, from drifting eggs to a forecast
species: plaice
stand_ins: [The traits of plaice are illustrative and fitted to nothing.]

components:
  ocean:   {use: north-sea}
  habitat: {use: habitat-zones, grid: {width: 0.3333333333, height: 0.2222222222}}
  larvae:  {use: slam, per_cell: 15, tracks: 100}
  climate: {use: climate-sampler, draw: mean}
  fishery: {use: fixed-f}
  stock:   {use: life-cycle, crowding: zone}

phases:
  drift:    {years: 2002-2004, run: [ocean, larvae]}
  spinup:   {years: 20, run: [climate, fishery, stock]}
  forecast: {years: 2005-2024, members: 20, run: [climate, fishery, stock], set: {climate.draw: random-year}}
