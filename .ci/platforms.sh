# Sourced by ./dev: the core's tests with another compiler, standard library or processor.
#
# What these need of Debian's is unpacked under the build folder, since installing it would replace
# packages of the system's own.

# private_apt FOLDER ARCHITECTURE ARGUMENT...: apt-get in that folder, with lists of its own.
private_apt() {
  mkdir -p "$1/lists/partial" "$1/cache"
  (cd "$1" && apt-get -qq -o Dir::State::Lists="$1/lists" -o Dir::Cache="$1/cache" \
    -o Dir::Etc::SourceList="$1/sources.list" -o Dir::Etc::SourceParts=/dev/null \
    -o APT::Architecture="$2" -o APT::Architectures="$2" -o APT::Sandbox::User="$(id -un)" \
    -o Acquire::Languages=none "${@:3}")
}

# unpack FOLDER ARCHITECTURE PACKAGE...: from the archive that this system's yaml-cpp came from.
unpack() {
  local archive suite package
  mkdir -p "$1"
  apt-cache madison libyaml-cpp-dev | grep -q Packages || apt-get update -qq
  read -r archive suite < <(apt-cache madison libyaml-cpp-dev | awk 'END { print $5, $6 }')
  printf "%s $archive ${suite/\// }\n" deb deb-src >"$1/sources.list"
  private_apt "$1" "$2" update
  private_apt "$1" "$2" download "${@:3}"
  for package in "$1"/*.deb; do dpkg-deb --extract "$package" "$1"; done
}

# The packages that hold these -dev packages' shared libraries, whose names change between releases.
runtime_packages() { apt-cache depends "$@" | awk '/Depends: lib(gsl|yaml|hwy)/ { print $2 }'; }

# platform_tests FOLDER CMAKE_OPTION...
platform_tests() {
  compile "$@" -DMMC_TESTS=ON -DMMC_FORTRAN=OFF -DCMAKE_BUILD_TYPE=Check
  run_ctest "$1"
}

# Version 16 of libc++ is the first with ranges, and about that of Xcode 15.
command_clang() {
  need_apt "${apt_library[@]}" clang googletest
  local tools=$root/build-clang/tools library
  local llvm=$tools/usr/lib/llvm-16 libraries=$tools/usr/lib/$(gcc -print-multiarch)
  local options=(-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_PREFIX_PATH="$tools"
    -DCMAKE_CXX_FLAGS="-O1 -nostdinc++ -isystem $llvm/include/c++/v1"
    -DCMAKE_{EXE,SHARED}_LINKER_FLAGS="-stdlib=libc++ -L$llvm/lib -L$libraries -Wl,--disable-new-dtags,-rpath,$libraries")
  if [[ ! -f $tools/.ready ]]; then
    unpack "$tools" "$(dpkg --print-architecture)" \
      libc++{,abi}-16-dev libc++{,abi}1-16 libunwind-16{,-dev}
    # These two pass standard strings, so they too must be built with libc++.
    private_apt "$tools" "$(dpkg --print-architecture)" source --download-only yaml-cpp
    mkdir -p "$tools/yaml-cpp"
    tar -xf "$tools"/yaml-cpp_*.orig.tar.* -C "$tools/yaml-cpp" --strip-components 1
    for library in "$tools/yaml-cpp" /usr/src/googletest; do
      cmake -S "$library" -B "$tools/build/${library##*/}" --log-level=ERROR -Wno-deprecated \
        --no-warn-unused-cli "${options[@]}" -DCMAKE_INSTALL_PREFIX="$tools" \
        -DCMAKE_POSITION_INDEPENDENT_CODE=ON \
        -DYAML_CPP_BUILD_{TESTS,TOOLS,CONTRIB}=OFF -DBUILD_GMOCK=ON >/dev/null
      cmake --build "$tools/build/${library##*/}" --target install >/dev/null
    done
    touch "$tools/.ready"
  fi
  platform_tests build-clang "${options[@]}"
}

# Highway then compiles its kernels for NEON.
command_aarch64() {
  need_apt "${apt_library[@]}" g++-aarch64-linux-gnu qemu-user
  local tools=$root/build-aarch64/tools packages=(libgsl-dev libyaml-cpp-dev libhwy-dev)
  local libraries=$tools/usr/lib/aarch64-linux-gnu
  if [[ ! -f $tools/.ready ]]; then
    unpack "$tools" arm64 "${packages[@]}" $(runtime_packages "${packages[@]}") libg{test,mock}-dev
    touch "$tools/.ready"
  fi
  PKG_CONFIG_LIBDIR=$libraries/pkgconfig PKG_CONFIG_SYSROOT_DIR=$tools platform_tests build-aarch64 \
    -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_PREFIX_PATH="$tools/usr" \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
    -DCMAKE_CXX_FLAGS="-O1 -Wno-psabi" -DGSL_ROOT_DIR="$tools/usr" \
    -DBoost_DIR="$(echo /usr/lib/"$(gcc -print-multiarch)"/cmake/Boost-*)" \
    -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64;-L;/usr/aarch64-linux-gnu;-E;LD_LIBRARY_PATH=$libraries"
}
