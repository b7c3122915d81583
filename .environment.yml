# All that libmmc needs to build, from conda-forge. `./dev` uses it where it cannot use apt.
name: libmmc
channels: [conda-forge, nodefaults]
dependencies:
  - python >=3.10
  - pip
  - c-compiler
  - cxx-compiler
  - cmake >=3.22
  - ninja
  - pkg-config
  - ccache
  - eigen
  - gsl
  - libboost-devel
  - yaml-cpp
  - libhwy
