# Written by a calibration, for the component fitted-parameters. The covariance is
# that of positions in the ranges, from 0 to 1, on a log scale if low is above 0.
format_version: 1
years: [1984, 2009]
parameters:
  lemans.recruitment.Sandeel: {value: 0.421, low: 0.01, high: 1000.0}
  lemans.recruitment.Npout: {value: 5.954, low: 0.01, high: 1000.0}
  lemans.recruitment.Herring: {value: 1.413, low: 0.01, high: 1000.0}
  lemans.recruitment.Whiting: {value: 4.659, low: 0.01, high: 1000.0}
  lemans.recruitment.Sole: {value: 2.319, low: 0.01, high: 1000.0}
  lemans.recruitment.Plaice: {value: 9.758, low: 0.01, high: 1000.0}
  lemans.recruitment.Haddock: {value: 4.798, low: 0.01, high: 1000.0}
  lemans.recruitment.Cod: {value: 60.0, low: 0.01, high: 1000.0}
  lemans.recruitment.Saithe: {value: 4.005, low: 0.01, high: 1000.0}
covariance:
- [0.0002212, 1.329e-06, 1.8e-07, 3.0e-05, 2.421e-06, 3.397e-06, 5.08e-05, 6.691e-06, 7.955e-07]
- [1.329e-06, 0.002452, -1.641e-07, 2.678e-05, 2.254e-06, 3.164e-06, 5.025e-05, 1.0e-05, 1.766e-06]
- [1.8e-07, -1.641e-07, 0.0002479, 2.268e-05, 6.365e-07, 9.016e-07, 1.601e-07, 1.017e-05, 9.811e-07]
- [3.0e-05, 2.678e-05, 2.268e-05, 0.00145, 3.777e-05, 5.423e-05, 6.49e-05, 2.169e-05, 2.193e-05]
- [2.421e-06, 2.254e-06, 6.365e-07, 3.777e-05, 0.0002936, 4.15e-06, 5.759e-05, 1.448e-05, 6.413e-07]
- [3.397e-06, 3.164e-06, 9.016e-07, 5.423e-05, 4.15e-06, 0.0007557, 8.076e-05, 2.104e-05, 8.94e-07]
- [5.08e-05, 5.025e-05, 1.601e-07, 6.49e-05, 5.759e-05, 8.076e-05, 0.001705, 2.827e-05, 1.49e-06]
- [6.691e-06, 1.0e-05, 1.017e-05, 2.169e-05, 1.448e-05, 2.104e-05, 2.827e-05, 0.00122, 9.216e-06]
- [7.955e-07, 1.766e-06, 9.811e-07, 2.193e-05, 6.413e-07, 8.94e-07, 1.49e-06, 9.216e-06, 2.047e-05]
