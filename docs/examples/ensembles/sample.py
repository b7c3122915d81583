import pandas

import mmc

summary = mmc.sample("equal_energy.yaml", 200, "draws.csv", seed=1, results="modes")
print(summary)

table = pandas.read_csv("draws.csv")
print(table[["n_s", "r"]].describe())
print(mmc.ensemble.to_getdist("draws.csv").getInlineLatex("n_s"))

# Any row can be made again, to look closer.
model = mmc.Model("equal_energy.yaml").draw(1, table["draw"][0])
print(model.solve()["n_s"], table["n_s"][0])
