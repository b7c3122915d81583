theory:
  mmc.theory.Inflation:
    model: attractor_model.yaml
  mmc.theory.Classy:
    extra_args: {non_linear: hmcode}
