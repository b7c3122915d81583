theory:
  mmc.theory.Inflation:
    model: axion_model.yaml
  mmc.theory.IsocurvatureCAMB:
    extra_args: {lens_potential_accuracy: 0}

likelihood:
  mock_cmb.MockCMB:
    python_path: .
    data: axion.npy
    truth: {logA: 3.044, inverse_chi2: 0.01} # next to no isocurvature

params:
  logA:
    prior: {min: 2.9, max: 3.2}
    ref: 3.04
    proposal: 0.0015
    drop: true
    latex: \ln(10^{10} A_\mathrm{s})
  A_s:
    value: "lambda logA: 1e-10 * np.exp(logA)"
  inverse_chi2: # P_cdm is proportional to this
    prior: {min: 0.01, max: 200}
    ref: 5
    proposal: 8
    drop: true
    latex: 1/\chi^2
  phi0_2:
    value: "lambda inverse_chi2: inverse_chi2**-0.5"
    latex: \chi
  beta_iso: {min: 0}
  r:
  ombh2: 0.02237
  omch2: 0.1200
  H0: 67.36
  tau: 0.0544

sampler:
  mcmc: {Rminus1_stop: 0.03, seed: 1}

output: chains/axion
