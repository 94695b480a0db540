# Written by a calibration, for the component fitted-parameters. The covariance is
# that of positions in the ranges, from 0 to 1, on a log scale if low is above 0.
format_version: 1
years: [1984, 2009]
parameters:
  ecosim.predator_vulnerability.Sandeel: {value: 35.97, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Npout: {value: 1.01, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Herring: {value: 2.147, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Whiting: {value: 1.01, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Sole: {value: 3.842, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Plaice: {value: 1.01, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Haddock: {value: 1.01, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Cod: {value: 1.01, low: 1.01, high: 100.0}
  ecosim.predator_vulnerability.Saithe: {value: 1.761, low: 1.01, high: 100.0}
covariance:
- [0.06856, -0.00228, -0.01508, -0.01939, 0.0006595, -0.0004067, -0.004159, -0.0002588, 0.001444]
- [-0.00228, 0.08147, -0.001684, -0.003275, 5.275e-05, -5.099e-05, -0.000698, -0.000113, -0.01]
- [-0.01508, -0.001684, 0.04818, -0.01631, 0.001203, -0.0005001, -0.003795, 0.0007293, -0.002882]
- [-0.01939, -0.003275, -0.01631, 0.05714, -0.002132, -0.0006764, -0.005545, -0.000436, 0.001491]
- [0.0006595, 5.275e-05, 0.001203, -0.002132, 0.003747, -0.004324, 8.611e-05, 0.002258, -7.175e-05]
- [-0.0004067, -5.099e-05, -0.0005001, -0.0006764, -0.004324, 0.08308, -0.000117, 0.0001216, 8.899e-05]
- [-0.004159, -0.000698, -0.003795, -0.005545, 8.611e-05, -0.000117, 0.08215, -9.403e-05, 0.0002167]
- [-0.0002588, -0.000113, 0.0007293, -0.000436, 0.002258, 0.0001216, -9.403e-05, 0.08321, -4.16e-05]
- [0.001444, -0.01, -0.002882, 0.001491, -7.175e-05, 8.899e-05, 0.0002167, -4.16e-05, 0.01024]
