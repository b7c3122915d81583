fields: [phi]
potential: lam * v^4 / 12 * x^2 * (6 - 4 * a * x + 3 * x^2) / (1 + b * x^2)^2
definitions:
  x: phi / v
  b: (1 + tuning) * (1 - a^2 / 3 + a^2 / 3 * (9 / (2 * a^2) - 1)^(2 / 3))
parameters:
  a: 0.7122360088466501
  lam: 1.47312e-6
  v: 0.19688844475447168
  tuning: 1.8690166574800342e-5
pivot: {k: 0.05, N: 58}
output: {k_min: 1.0e-4, k_max: 1.0e+20, spectra: [P_R]}
