# Sourced by ./dev: gets the compilers and the C++ libraries, from apt or from conda-forge.

apt_library=(g++ cmake ninja-build pkg-config ccache libeigen3-dev libgsl-dev libboost-dev
  libyaml-cpp-dev libhwy-dev python3-venv python3-dev)
apt_tests=(gfortran make git libgtest-dev libgmock-dev openmpi-bin libopenmpi-dev
  abigail-tools locales)
# Besides those of .environment.yml.
conda_tests=(fortran-compiler make git gtest gmock openmpi)

fail() {
  printf '%s\n' "./dev: $1" "${@:2}" >&2
  exit 1
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# Without asking for a password, which a cluster would report to its administrators.
can_be_root() {
  ((EUID == 0)) || { command -v sudo >/dev/null && id -Gn | grep -qwE 'sudo|admin|wheel'; }
}

apt_missing() {
  local package installed
  installed=$(dpkg-query -W -f '${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package; do
    grep -qxF "$package installed" <<<"$installed" || printf '%s ' "$package"
  done
}

need_apt() {
  has_apt || fail "this needs apt, as on Debian or Ubuntu."
  local missing as_root=(env)
  missing=$(apt_missing "$@")
  [[ -n $missing ]] || return 0
  echo "Installing $missing"
  ((EUID == 0)) || as_root=(sudo env)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends $missing
}

find_conda() {
  local program
  for program in "${MAMBA_EXE:-}" micromamba mamba "${CONDA_EXE:-}" conda; do
    ! command -v "$program" || return 0
  done
  fail "without root and apt, the compilers and libraries come from conda-forge, but there is" \
    "no conda, mamba or micromamba here. Load your cluster's (often 'module load miniforge'), or" \
    "install Miniforge, which needs no root: https://github.com/conda-forge/miniforge#install" \
    "If you already have all that docs/install.md lists, set MMC_PACKAGES=none instead."
}

# As `conda activate` does, which is a function of the user's own shell.
activate_conda() {
  export CONDA_PREFIX=$root/.conda PATH=$root/.conda/bin:$PATH
  local script
  set +eu
  for script in .conda/etc/conda/activate.d/*.sh; do . "$script"; done
  set -eu
  export PATH=$root/.venv/bin:$PATH PYTHON=$root/.conda/bin/python
  export CMAKE_PREFIX_PATH=$root/.conda PKG_CONFIG_PATH=$root/.conda/lib/pkgconfig
}

need_conda() {
  local conda
  if [[ ! -f .conda/.has-library ]]; then
    conda=$(find_conda)
    [[ ! -e build/CMakeCache.txt && ! -e .venv ]] ||
      fail "conda-forge's tools are needed now, but build and .venv were made with the system's." \
        "Remove those two folders, and run this again."
    echo "Installing compilers and libraries from conda-forge, in .conda"
    rm -rf .conda # what an interrupted attempt has left
    CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
      "$conda" env create --quiet --prefix "$root/.conda" --file .environment.yml
    touch .conda/.has-library
  fi
  if [[ $1 == tests && ! -f .conda/.has-tests ]]; then
    conda=$(find_conda)
    echo "Installing ${conda_tests[*]}"
    "$conda" install --yes --quiet --prefix "$root/.conda" \
      --override-channels --channel conda-forge "${conda_tests[@]}"
    touch .conda/.has-tests
  fi
  activate_conda
}

# need_system library|tests: what building needs, or that and what the tests need.
need_system() {
  local packages=("${apt_library[@]}") source=${MMC_PACKAGES:-}
  [[ $1 == library ]] || packages+=("${apt_tests[@]}")
  if [[ -z $source ]]; then
    source=conda
    if [[ ! -f .conda/.has-library ]] && has_apt; then
      if can_be_root || [[ -z $(apt_missing "${packages[@]}") ]]; then source=apt; fi
    fi
  fi
  case $source in
    apt) need_apt "${packages[@]}" ;;
    conda) need_conda "$1" ;;
    none) ;;
    *) fail "MMC_PACKAGES is '$source'; set it to apt, conda or none." ;;
  esac
}
