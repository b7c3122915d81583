# One GoogleTest executable for the core. pytest compiles the tests of C and Fortran.
find_package(GTest REQUIRED)
set(MMC_TESTS_NAMED "" CACHE STRING "Build and run only the tests with this word in their name")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
if(MMC_TESTS_NAMED)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
  foreach(source IN LISTS sources)
    file(STRINGS ${source} tests REGEX "^TEST")
    if(tests AND NOT tests MATCHES ${MMC_TESTS_NAMED})
      list(REMOVE_ITEM sources ${source})
    endif()
  endforeach()
endif()

add_executable(mmc_tests ${sources})
# The time goes on compiling the tests, not on running them.
target_compile_options(mmc_tests PRIVATE -Wall -Wextra -O0)
mmc_join_folders(mmc_tests ${sources})
target_precompile_headers(mmc_tests PRIVATE
  <gmock/gmock.h> <gtest/gtest.h> <cmath> <filesystem> <mutex> <random> <span>)
target_compile_definitions(mmc_tests PRIVATE MMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(mmc_tests PRIVATE mmc_core GTest::gtest_main)
add_test(NAME mmc_tests COMMAND mmc_tests --gtest_brief=1 --gtest_filter=*${MMC_TESTS_NAMED}*)
