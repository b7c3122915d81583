theory:
  mmc.theory.Inflation:
    model: two_field_model.yaml
  mmc.theory.CAMB:
    extra_args: {lens_potential_accuracy: 0}

likelihood:
  mock_cmb.MockCMB:
    python_path: .
    data: two_field.npy
    truth: {logA: 3.044, phi0_1: 12}

params:
  logA:
    prior: {min: 2.9, max: 3.2}
    ref: 3.04
    proposal: 0.0015
    drop: true
    latex: \ln(10^{10} A_\mathrm{s})
  A_s:
    value: "lambda logA: 1e-10 * np.exp(logA)"
  phi0_1:
    prior: {min: 6, max: 14}
    ref: 11.5
    proposal: 0.4
    latex: a_0
  n_s:
  r:
  f_NL:
  tau_NL:
  ombh2: 0.02237
  omch2: 0.1200
  H0: 67.36
  tau: 0.0544

sampler:
  mcmc: {Rminus1_stop: 0.03, seed: 1}

output: chains/two_field
