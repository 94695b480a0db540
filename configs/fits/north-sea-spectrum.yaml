# Written by a calibration, for the component fitted-parameters. The covariance is
# that of positions in the ranges, from 0 to 1, on a log scale if low is above 0.
format_version: 1
years: [1984, 2009]
parameters:
  spectrum.recruitment.Sandeel: {value: 0.1122, low: 0.001, high: 100.0}
  spectrum.recruitment.Npout: {value: 0.04372, low: 0.001, high: 100.0}
  spectrum.recruitment.Herring: {value: 0.3776, low: 0.001, high: 100.0}
  spectrum.recruitment.Whiting: {value: 0.07558, low: 0.001, high: 100.0}
  spectrum.recruitment.Sole: {value: 0.08144, low: 0.001, high: 100.0}
  spectrum.recruitment.Plaice: {value: 0.02809, low: 0.001, high: 100.0}
  spectrum.recruitment.Haddock: {value: 0.01251, low: 0.001, high: 100.0}
  spectrum.recruitment.Cod: {value: 0.04606, low: 0.001, high: 100.0}
  spectrum.recruitment.Saithe: {value: 0.003481, low: 0.001, high: 100.0}
covariance:
- [0.000185, 0.0004932, 0.000189, 0.0003103, 0.0001227, 0.0002849, 0.0003684, 9.445e-05, 4.14e-05]
- [0.0004932, 0.009279, 0.002018, 0.002671, 0.0004192, 0.001581, 0.00403, 0.001147, 0.001062]
- [0.000189, 0.002018, 0.001468, 0.00156, 0.0004909, 0.001045, 0.001222, 0.000423, -0.0002175]
- [0.0003103, 0.002671, 0.00156, 0.004867, 0.0009358, 0.001751, 0.002049, 0.0007793, 0.0002825]
- [0.0001227, 0.0004192, 0.0004909, 0.0009358, 0.000817, 0.001314, 0.0003433, 0.0003323, 2.804e-05]
- [0.0002849, 0.001581, 0.001045, 0.001751, 0.001314, 0.002813, 0.001079, 0.0006482, 0.0002144]
- [0.0003684, 0.00403, 0.001222, 0.002049, 0.0003433, 0.001079, 0.004018, 0.0008352, 0.000855]
- [9.445e-05, 0.001147, 0.000423, 0.0007793, 0.0003323, 0.0006482, 0.0008352, 0.001417, 0.0003287]
- [4.14e-05, 0.001062, -0.0002175, 0.0002825, 2.804e-05, 0.0002144, 0.000855, 0.0003287, 0.00188]
