title: Sandeel and plankton, coupled both ways
question: How much of the plankton do sandeel eat, and what changes when the plankton feels it?
headline: plankton_feedback
topic: Ocean, habitat and larvae
seed: 1
species:
  use: sandeel
  # These are assumptions. The larval mortality is set to give a stock of about the real size.
  larval_half_saturation: 1.5
  larval_starvation: 0.05
  larval_mortality: {rate: 0.06}
  feeding_half_saturation: 5
  feeding_range: 20
  daily_ration: 0.06

components:
  ocean:   {use: north-sea}
  habitat: {use: habitat-proxy}
  plankton:
    use: plankton
    # Calibrated to the North Sea's seasons of 1970-1999, by scripts/calibrate_plankton.py.
    attenuation: 0.107
    suspended_mud: 1.7
    nitrogen_per_chlorophyll: 12.7
    initial: {silicate: 197}
    rates:
      diatom_growth: 2.03
      flagellate_growth: 1.77
      diatom_light: 64.3
      flagellate_light: 245
      respiration: 0.0944
      algal_death: 0.00839
      meso_grazing: 0.433
      micro_grazing: 1.57
      grazing_half_saturation: 38.1
      grazing_q10: 1.32
      grazer_loss: 0.138
      loss_half_saturation: 4.01
      remineralisation: 0.0193
      dissolution: 0.00845
  larvae:  {use: slam, per_cell: 30}
  feeding: {use: feeding}
  climate: {use: climate-sampler, draw: mean}
  fishery: {use: fixed-f}
  stock:   {use: spam, larval_predation: drift-survival}

phases:
  drift:    {years: 2003-2004, run: [ocean, plankton, larvae]}
  spinup:   {years: 50, run: [climate, fishery, stock]}
  forecast: {years: 2005-2008, run: [ocean, plankton, larvae, feeding, fishery, stock], set: {stock.growth: food}}

variants:
  one-way: {forecast.set.plankton.coupling: one-way}
  two-way: {}
  warm:    {forecast.set.ocean.warming: 2}
