# A model file (relative to the working directory or the input file), its keys, or an mmc.Model.
model: null
# Filled in with the model's text, so that the run's record stands alone. Leave it out.
model_text: null
# Cobaya's names for the model's numbers and results, where they must differ: {w: w_step}
rename: null
# Set to false to leave tensor modes out of the CMB spectra on purpose.
tensors: true
# The lowest k solved for, in 1/Mpc. The spectra are held constant below it, and a point whose
# inflation starts too late for it is rejected. CAMB and CLASS start at 0.1/(conformal age).
k_min: 7.0e-6
# Solve at least up to this k, in 1/Mpc. The default follows what the Boltzmann code needs.
k_max: null
# The relative error allowed when the Boltzmann code interpolates the table of P(k).
table_tolerance: 3.0e-5
# Optional, for emulators: the pivot and range (1/Mpc) of the power law that they are given, and the
# departure from it at which a point is rejected.
# power_law: {k_pivot: 0.05, k_min: 1.0e-4, k_max: 0.3, tolerance: 3.0e-3}
# Threads across k in each process.
threads: 1
# Evaluations per second; mcmc measures it again.
speed: 1000
# Stop at a numerical failure, instead of counting it and giving the point zero likelihood.
stop_at_error: false
params:
  # Has no effect. Cobaya refuses a component without inputs, as a wholly fixed model would be.
  mmc_placeholder: 0
