# The extension module of the Python package.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
  OUTPUT_VARIABLE pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 2.13 CONFIG REQUIRED HINTS ${pybind11_hint})

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
pybind11_add_module(_native NO_EXTRAS OPT_SIZE ${sources})
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(_native PRIVATE -Wall -Wextra)
target_link_libraries(_native PRIVATE mmc::mmc)
mmc_join_folders(_native ${sources})
set_target_properties(_native PROPERTIES
  INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>/lib")
# It goes beside lib/, in a wheel and in any other prefix.
install(TARGETS _native LIBRARY DESTINATION $<IF:$<BOOL:${SKBUILD}>,mmc,.>)
