"""An attractor model against Planck 2018 plik_lite, checked by a power-law chain."""
