# Only results that need no mode are asked for, so none is solved.
fields: 4
potential: quadratic
parameters: {m2: [1.0e-11, 2.0e-11, 3.0e-11, 4.0e-11]}
initial: {phi: [10, -9, 8, 0]}
delta_N: {horizon_crossing: false}
output:
  spectra: []
  observables: [dN_A_s, dN_n_s, dN_r, dN_f_NL, ln_bundle_width]
