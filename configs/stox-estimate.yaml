# coupler run stox-estimate                                               (capelin, acoustic)
# coupler run stox-estimate --set survey.project=data:survey/cod_19.zip   (cod, swept area)
# coupler run stox-estimate --set survey.project=my_project.zip
title: An estimate from the raw files of a StoX project
question: How many fish did the survey find?
topic: Surveys
years: 2019-2019  # Any one year will do, since the tables show that of the survey.

components:
  survey:
    use: stox-project
    project: data:survey/capelin_21.zip
    drop_repeated_times: true
    record: true
  estimate: {use: survey-estimator, own_year: true}
