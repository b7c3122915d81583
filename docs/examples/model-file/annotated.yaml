fields: [a, b]                   # their names, or a count

potential: sum(m2 * phi^2 / 2) * (1 + c * bump)   # a formula, or a built-in's name

definitions:                     # named parts of formulas
  bump: shape(a / 20)

tables:                          # functions given as points
  shape:
    x: [-1, -0.6, -0.2, 0.2, 0.6, 1]
    y: [0, 0.3, 0.9, 0.9, 0.3, 0]

parameters:
  m2: [2.0e-12, 1.0e-10]         # a list has one number for each field
  c: 0.01
  s: 0.05

metric: [1, exp(2 * s * a)]      # G_IJ: its diagonal, or its rows; default flat

initial:
  phi: {a: 12, b: 7}             # or a list
  dphi_dN: [0, 0]                # or dphi_dt; default slow roll

pivot: {k: 0.05}                 # 1/Mpc; N is derived here, because there is reheating

end:
  when: epsilon > 1 or a^2 + b^2 < 0.2

reheating: {w: 0, T_GeV: 1.0e+9, g: 106.75}

normalize: {A_s: 2.1e-9}         # rescale V to give this P_R at the pivot

cdm_isocurvature: 2 * log(abs(a))   # the log of the final dark matter density

delta_N: {horizon_crossing: false}

initial_state:                   # Bogoliubov coefficients; default Bunch-Davies
  beta: 0.01 * exp(-k / 0.001)
  k_over_a: 3.0e-3               # each mode starts in that state when k/a is this

precision: {tolerance: 1.0e-5, integrator: auto}

output:                          # what `mmc run` shows
  k: [0.002, 0.05]
  spectra: [P_R, P_h]
  observables: [A_s, n_s, r]

priors:                          # what `mmc sample` draws
  s: {uniform: [0, 0.1]}
