# The core: all the physics, as a static library with private headers.
function(mmc_require package debian)
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR
      "libmmc needs ${package}: install ${debian} on Debian, or see docs/install.md.")
  endif()
endfunction()

find_package(Eigen3 QUIET NO_MODULE)
mmc_require(Eigen3 libeigen3-dev)
find_package(Boost 1.74 QUIET NO_MODULE)
mmc_require(Boost libboost-dev)
find_package(GSL QUIET)
mmc_require(GSL libgsl-dev)
find_package(yaml-cpp QUIET)
mmc_require(yaml-cpp libyaml-cpp-dev)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Highway QUIET IMPORTED_TARGET GLOBAL libhwy)
mmc_require(Highway libhwy-dev)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mmc_core STATIC ${sources})
target_include_directories(mmc_core PUBLIC ${PROJECT_SOURCE_DIR})
# Without errno, sqrt vectorises; results are unchanged.
target_compile_options(mmc_core PRIVATE -Wall -Wextra -fno-math-errno
  $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)  # GCC 12 sees overlaps in std::string that are not there
if(CMAKE_CXX_COMPILER_ID MATCHES Clang AND Boost_VERSION VERSION_LESS 1.81)
  # Older Boost derives from std::unary_function, which libc++ has removed.
  target_compile_definitions(mmc_core PUBLIC BOOST_NO_CXX98_FUNCTION_BASE=)
endif()
if(CMAKE_BUILD_TYPE STREQUAL Check)
  # Other builds are not joined, so that ccache can share their objects.
  list(FILTER sources EXCLUDE REGEX "kernels\\.cpp$")  # Highway includes them again by name
  mmc_join_folders(mmc_core ${sources})
elseif(CMAKE_BUILD_TYPE STREQUAL Release)
  # These run once, when a model is read, and take twice as long to compile if fully optimised.
  set(cold
    "input/.*"
    "formula/(algebra|complex|derivative|functions|graph|structure|syntax.*)"
    "compile/(builtins|compiled_model|fingerprint|formula_metric_program|jordan_frame)"
    "compile/(model_formulas|name_advice|options|parameters|supergravity|symbols|translate)"
    "observables/(catalogue|other_names)")
  list(JOIN cold | cold)
  list(FILTER sources INCLUDE REGEX "/(${cold})\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -O1)
endif()
target_link_libraries(mmc_core PUBLIC
  Eigen3::Eigen Boost::headers GSL::gsl PkgConfig::Highway Threads::Threads
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
