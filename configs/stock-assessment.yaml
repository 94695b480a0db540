# For another stock: coupler run stock-assessment --set assessment.folder=DIR
title: A state-space stock assessment
question: How large is the stock, and how hard is it fished?
headline: assessment_summary
topic: Assessments and observations
years: 1

components:
  assessment:
    use: state-space
    folder: data:sam/nscod  # North Sea cod, 1963-2015
    # The cod's folder has no model.cfg. These settings are not used for any other folder.
    models_by_folder:
      nscod:
        f_ages: 2-4
        f_groups: [1, 2, 3, 4, 5, 6]
        f_sd: [1, 2-6]
        f_correlation: ar1
        catch_scaling: 1993-2005
        fleets:
          catch:       {sd: [1, 2, 3-6]}
          IBTS_Q1_gam: {sd: [1, 2-5], catchability: [1, 2, 3, 4, 5]}
          IBTS_Q3_gam: {sd: [1, 2-4], catchability: [1, 2, 3, 4]}
