title: The May survey of herring in the Norwegian Sea (IESNS), after Holmin et al. (2020)
question: How much of the herring does the May survey find?
headline: survey_ratio
topic: Surveys
species: herring
years: 2012-2012
stand_ins:
  - The strata are outlines drawn for this example, not those of the real survey.

components:
  fish: {use: migrating-stock}
  survey:
    use: survey
    strata:
      1: 0 62.5, 4 62.5, 7 64, 10.5 66, 11.5 67.5, 0 67.5
      2: 0 67.5, 11.5 67.5, 12 68.5, 16.5 70, 16.5 71.5, 0 71.5
      3: -8 64.8, 0 64.8, 0 71.5, -7 70.3, -10 68
      4: -8 62.8, 0 62.5, 0 64.8, -8 64.8
    order: [4, 3, 1, 2]
    heading: {4: 0, 3: 180, 1: 0, 2: 0}
    area: norwegian-sea
    dates: 1 May to 29 May
    speed: 15  # one vessel for two
    effort: 7200
    # The paper's method, with the estimator's equal haul weights.
    echo: reference-fish
    station_mixture: 0.5
    trawl_radius: 10
    length_interval: 0.5
  estimate: {use: survey-estimator, haul_weights: equal}

variants:
  early-1:            {seed: 1, survey.shift: -30}
  early-2:            {seed: 2, survey.shift: -30}
  early-reversed-1:   {seed: 1, survey.shift: -30, survey.reverse: true}
  early-reversed-2:   {seed: 2, survey.shift: -30, survey.reverse: true}
  on-time-1:          {seed: 1, survey.record: true}
  on-time-2:          {seed: 2}
  on-time-reversed-1: {seed: 1, survey.reverse: true}
  on-time-reversed-2: {seed: 2, survey.reverse: true}
  late-1:             {seed: 1, survey.shift: 30}
  late-2:             {seed: 2, survey.shift: 30}
  late-reversed-1:    {seed: 1, survey.shift: 30, survey.reverse: true}
  late-reversed-2:    {seed: 2, survey.shift: 30, survey.reverse: true}
  # Twenty surveys each, at one speed, to show how precision follows effort and ship days.
  # Each meets the migration at other times, so their biases differ too.
  half-effort:
    {members: 20, estimate.composition: false, survey.log_distance: 1, survey.effort: 3600}
  same-effort:
    {members: 20, estimate.composition: false, survey.log_distance: 1}
  double-effort:
    {members: 20, estimate.composition: false, survey.log_distance: 1, survey.effort: 14400, survey.vessels: 2}
