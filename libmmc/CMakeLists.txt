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
find_package(pegtl QUIET)
mmc_require(pegtl tao-pegtl-dev)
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
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  # Other builds are not joined, so that ccache can share their objects.
  list(FILTER sources EXCLUDE REGEX "kernels\\.cpp$")  # Highway includes them again by name
  mmc_join_folders(mmc_core ${sources})
elseif(CMAKE_BUILD_TYPE STREQUAL Release)
  # These run once, when a model is read, and take twice as long to compile if fully optimised.
  set(formula "formula/(algebra|derivative|functions|graph|structure|syntax)")
  set(model "input/.*|compile/(builtins|compiled_model|options|symbols|translate)")
  list(FILTER sources INCLUDE REGEX "/(${formula}|${model})\\.cpp$")
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -O1)
endif()
target_link_libraries(mmc_core PUBLIC
  Eigen3::Eigen Boost::headers GSL::gsl taocpp::pegtl PkgConfig::Highway Threads::Threads
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
