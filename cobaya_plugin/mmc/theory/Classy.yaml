# Takes every option of Cobaya's classy (see `cobaya-doc classy`).
# CLASS's own settings. `modes: s` here, with `tensors: false` in mmc.theory.Inflation, drops tensors.
extra_args:
