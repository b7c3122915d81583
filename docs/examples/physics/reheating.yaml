# Matter-like reheating down to 10^9 GeV, with the amplitude that Planck measures.
fields: 1
potential: starobinsky
parameters: {V0: 1}
pivot: {k: 0.05}
reheating: {w: 0, T_GeV: 1.0e+9}
normalize: {A_s: 2.1e-9}
