title: Four North Sea species by four ecosystem models, combined with their assessments
question: What do four ecosystem models together say about future SSB?
headline: ensemble_ssb
topic: Food webs and ensembles

studies:
  ensemble:
    use: multimodel
    assessments:
      ssb: {file: data:multimodel/northseamsy.RData, table: {sheet: SSB_obs}}
      covariance: {file: data:multimodel/northseamsy.RData, table: {sheet: Sigma_obs}}
      log: true
      credit: ICES, from the R package EcoEnsemble (Cefas)
    simulators:
      EwE:
        ssb: {file: data:multimodel/northseamsy.RData, table: {sheet: SSB_ewe}}
        covariance: {file: data:multimodel/northseamsy.RData, table: {sheet: Sigma_ewe}}
        log: true
        credit: from the R package EcoEnsemble (Cefas)
      LeMans:
        ssb: {file: data:multimodel/northseamsy.RData, table: {sheet: SSB_lm}}
        covariance: {file: data:multimodel/northseamsy.RData, table: {sheet: Sigma_lm}}
        log: true
        credit: from the R package EcoEnsemble (Cefas)
      mizer:
        ssb: {file: data:multimodel/northseamsy.RData, table: {sheet: SSB_miz}}
        covariance: {file: data:multimodel/northseamsy.RData, table: {sheet: Sigma_miz}}
        log: true
        credit: from the R package EcoEnsemble (Cefas)
      FishSUMs:
        ssb: {file: data:multimodel/northseamsy.RData, table: {sheet: SSB_fs}}
        covariance: {file: data:multimodel/northseamsy.RData, table: {sheet: Sigma_fs}}
        log: true
        credit: from the R package EcoEnsemble (Cefas)
