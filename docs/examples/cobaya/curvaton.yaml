theory:
  mmc.theory.Inflation:
    model: ../physics/curvaton.yaml

likelihood:
  # Planck 2018 (arXiv:1807.06211 and 1905.05697), at 68%.
  amplitude:
    external: "lambda _self: -0.5 * ((_self.provider.get_param('A_s') / 2.1e-9 - 1) / 0.014)**2"
    requires: A_s
  local:
    external: "lambda _self: -0.5 * ((_self.provider.get_param('f_NL') + 0.9) / 5.1)**2"
    requires: f_NL

params:
  phi0_2: {prior: {min: 0.001, max: 0.03}, ref: 0.015, proposal: 1.0e-4}  # the curvaton's start
  logG: {prior: {min: -22, max: -17}, ref: -20, proposal: 0.02, drop: true}
  Gs: {value: "lambda logG: 10**logG", derived: false}
  n_s:
  f_NL:
  T_reh_GeV:

sampler:
  mcmc: {Rminus1_stop: 0.05}

output: chains/curvaton
