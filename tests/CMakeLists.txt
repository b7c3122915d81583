# One GoogleTest executable for the core, then the tests of the C and Fortran interfaces.
find_package(GTest REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
add_executable(mmc_tests ${sources})
target_compile_options(mmc_tests PRIVATE -Wall -Wextra)
target_compile_definitions(mmc_tests PRIVATE MMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(mmc_tests PRIVATE mmc_core GTest::gtest_main)
add_test(NAME mmc_tests COMMAND mmc_tests)

foreach(part c fortran)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
