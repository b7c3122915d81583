theory:
  mmc.theory.Inflation:
    model: ../physics/axion_quartic.yaml

likelihood:
  # Planck 2018 IX (arXiv:1905.05697), at 68%. Their correlations are left out.
  local:
    external: "lambda _self: -0.5 * ((_self.provider.get_param('f_NL_local') + 0.9) / 5.1)**2"
    requires: f_NL_local
  equilateral:
    external: "lambda _self: -0.5 * ((_self.provider.get_param('f_NL_equil') + 26) / 47)**2"
    requires: f_NL_equil
  orthogonal:
    external: "lambda _self: -0.5 * ((_self.provider.get_param('f_NL_ortho') + 38) / 24)**2"
    requires: f_NL_ortho

params:
  phi0_2: {prior: {min: 0.497, max: 0.4995}, ref: 0.4985, proposal: 1.0e-4}  # the axion's start
  f_NL_local:
  cos_local:

sampler:
  mcmc: {Rminus1_stop: 0.05}

output: chains/planck_f_nl
