theory:
  mmc.theory.Inflation:
    model: bump.yaml

likelihood:
  pulsar_timing.FreeSpectrum:
    python_path: .
    # Mock data: bump.yaml as it stands, without noise.
    years: 16
    log10_omega: [-9.36, -8.98, -8.88, -8.77, -8.61, -8.47, -8.41, -8.40, -8.44, -8.49]
    sigma: 0.2
  tilt:
    external: "lambda _self: -0.5 * ((_self.provider.get_param('n_s') - 0.9649) / 0.0042)**2"
    requires: n_s

params:
  logA: {prior: {dist: norm, loc: 3.044, scale: 0.014}, drop: true}
  A_s: "lambda logA: 1e-10 * np.exp(logA)"
  height: {prior: {min: 1.0265, max: 1.0268}, ref: 1.0267, proposal: 1.0e-5}
  N_pivot: {prior: {min: 50, max: 57}, ref: 53.5, proposal: 0.15}
  n_s:
  P_R_peak:
  k_peak:
  mu:

sampler:
  mcmc: {Rminus1_stop: 0.05}

output: chains/pulsar_timing
