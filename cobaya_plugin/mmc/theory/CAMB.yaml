# Takes every option of Cobaya's camb (see `cobaya-doc camb`).
# CAMB's own settings. Tensor modes, and the sampling that features need, are set for you.
extra_args:
# The spectra always come from mmc.theory.Inflation.
external_primordial_pk: true
