theory:
  mmc.theory.Inflation:
    model: attractor_model.yaml
  mmc.theory.CAMB:
    extra_args: {lens_potential_accuracy: 0}

likelihood:
  planck_2018_highl_plik.TTTEEE_lite_native:

params:
  # Inflation
  logA:
    prior: {min: 2.8, max: 3.3}
    ref: 3.045
    proposal: 0.002
    drop: true
    latex: \ln(10^{10} A_\mathrm{s})
  A_s:
    value: "lambda logA: 1e-10 * np.exp(logA)"
  logT:
    prior: {min: 1, max: 15}
    ref: 12
    proposal: 3
    drop: true
    latex: \log_{10}(T_\mathrm{reh}/\mathrm{GeV})
  T_reh_GeV:
    value: "lambda logT: 10**logT"
    derived: false
  # Derived by libmmc
  n_s:
  r:
  N_pivot:
  V_scale:
  # Reionization: a prior stands in for the low-l polarization data.
  tau:
    prior: {dist: norm, loc: 0.0544, scale: 0.0073}
    ref: 0.0544
    proposal: 0.005
    latex: \tau
  # Late-time cosmology, fixed at the Planck 2018 means. Give these priors for a full analysis.
  ombh2: 0.02237
  omch2: 0.1200
  H0: 67.36
  mnu: 0.06

sampler:
  mcmc: {Rminus1_stop: 0.03}

output: chains/planck
