site_name: libmmc
site_description: Primordial power spectra of multifield inflation
theme:
  name: readthedocs
  highlightjs: false
# So that the manual can be read straight from site/, without a server.
use_directory_urls: false
strict: true
# Generated tables, which other pages include.
exclude_docs: results/*.md
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - admonition
  - attr_list
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
nav:
  - Start:
      - Overview: index.md
      - Installing: install.md
      - Tutorial: tutorial.md
      - Gallery of models: gallery.md
  - Models:
      - The model file: model-file.md
      - Potentials: potentials.md
      - Physics options: physics.md
      - Conventions: conventions.md
  - Beyond the power spectrum:
      - The bispectrum: bispectrum.md
      - Reheating: reheating.md
      - Small-scale signals: small-scales.md
  - Interfaces:
      - Command line: command-line.md
      - Plots: plots.md
      - Python: python.md
      - C: c.md
      - Fortran: fortran.md
  - Analyses:
      - Cobaya: cobaya.md
      - Planck tutorial: planck-tutorial.md
      - Isocurvature: isocurvature.md
      - CAMB and CosmoMC: camb-cosmomc.md
      - Ensembles: ensembles.md
      - From MultiModeCode: migration.md
  - Inside:
      - Method: method.md
      - "The background's method": method-background.md
      - Accuracy: accuracy.md
      - Performance: performance.md
      - The paper's figures: paper.md
      - Map of the code: code-map.md
