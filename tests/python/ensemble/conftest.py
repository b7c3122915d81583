import pytest

# Inflation lasts about (a^2 + b^2) / 4 e-folds, so part of the box is too short.
MODEL = """\
fields: [a, b]
potential: m2a * a^2 / 2 + m2b * b^2 / 2
parameters: {m2a: 2.0e-11}
priors:
  m2b: {log_uniform: [2.0e-11, 2.0e-10]}
  initial: {phi: {uniform: [5, 20]}}
output: {observables: [N_total, dN_n_s]}
"""


@pytest.fixture
def model_file(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_text(MODEL)
    return path
