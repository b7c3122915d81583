# Takes every option of Cobaya's camb (see `cobaya-doc camb`).
# The spectra always come from mmc.theory.Inflation.
external_primordial_pk: true
# Evaluations per second: a cosmology step is three or four runs of CAMB.
speed: 0.1
