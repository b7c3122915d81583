# libFuzzer targets for the readers. This is a project of its own, because it needs Clang:
#   cmake -S tests/fuzz -B build-fuzz -DCMAKE_CXX_COMPILER=clang++
#   cmake --build build-fuzz --target fuzz
cmake_minimum_required(VERSION 3.22)
project(mmc_fuzz LANGUAGES CXX)

set(MMC_FUZZ_SECONDS 1200 CACHE STRING "How long the fuzz target runs each reader")
set(CMAKE_CXX_STANDARD 20)
get_filename_component(root ${PROJECT_SOURCE_DIR}/../.. ABSOLUTE)

find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED NO_MODULE)
find_package(yaml-cpp REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS
  ${root}/libmmc/formula/*.cpp ${root}/libmmc/input/*.cpp ${root}/libmmc/compile/*.cpp
  ${root}/libmmc/numerics/structured_matrix.cpp ${root}/libmmc/support/text.cpp)
add_library(readers STATIC ${sources})
target_include_directories(readers PUBLIC ${root})
target_compile_definitions(readers PUBLIC _GLIBCXX_ASSERTIONS)
target_compile_options(readers PUBLIC
  -O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
target_link_libraries(readers PUBLIC Eigen3::Eigen Boost::headers
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)

add_custom_target(fuzz)
set(model_seeds ${root}/docs/examples/model-file ${root}/tests/reference ${root}/tests/literature)
file(STRINGS formulas.txt formulas)
foreach(formula IN LISTS formulas)
  string(MD5 name "${formula}")
  file(WRITE ${PROJECT_BINARY_DIR}/corpus_formula/${name} "${formula}")
endforeach()
foreach(reader formula model table)
  add_executable(fuzz_${reader} fuzz_${reader}.cpp)
  target_link_libraries(fuzz_${reader} PRIVATE readers -fsanitize=fuzzer,address,undefined)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/corpus_${reader})
  add_custom_command(TARGET fuzz POST_BUILD
    COMMAND fuzz_${reader} corpus_${reader} ${${reader}_seeds} -max_len=3000 -len_control=0
      -dict=${PROJECT_SOURCE_DIR}/words.dict -max_total_time=${MMC_FUZZ_SECONDS})
  add_dependencies(fuzz fuzz_${reader})
endforeach()
