# Takes every option of Cobaya's classy (see `cobaya-doc classy`).
# CLASS's own settings. Tensor modes, and the sampling that features need, are set for you.
extra_args:
