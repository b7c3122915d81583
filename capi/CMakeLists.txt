# The shared library: the core behind mmc.h, and the files by which other builds find it.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(mmc SHARED ${sources})
add_library(mmc::mmc ALIAS mmc)
target_include_directories(mmc PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(mmc PRIVATE MMC_VERSION="${PROJECT_VERSION}")
# abidiff reads the functions' types from the debugging information. Wheels are stripped of it.
target_compile_options(mmc PRIVATE -Wall -Wextra -g)
target_link_libraries(mmc PRIVATE mmc_core)
if(CMAKE_BUILD_TYPE STREQUAL Check)
  mmc_join_folders(mmc ${sources})
endif()

# The ABI only grows, so its number does not follow the release's.
set(abi_version 1)
# The link path finds dependencies outside the system's directories, as in a conda environment.
set_target_properties(mmc PROPERTIES SOVERSION ${abi_version} INSTALL_RPATH_USE_LINK_PATH ON)

# Hidden visibility alone would still export the standard library's template instances.
if(APPLE)
  target_link_options(mmc PRIVATE "LINKER:-exported_symbol,_mmc_*")
else()
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  target_link_options(mmc PRIVATE "LINKER:--version-script=${exports}")
  set_target_properties(mmc PROPERTIES LINK_DEPENDS ${exports})
endif()

if(SKBUILD AND NOT APPLE)
  # Wheels cannot hold symbolic links. A linker script serves -lmmc without a second copy.
  install(TARGETS mmc EXPORT mmc LIBRARY NAMELINK_SKIP)
  file(GENERATE OUTPUT wheel/libmmc.so CONTENT "INPUT($<TARGET_SONAME_FILE_NAME:mmc>)\n")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/wheel/libmmc.so TYPE LIB)
else()
  install(TARGETS mmc EXPORT mmc)
endif()
install(FILES include/mmc.h TYPE INCLUDE)

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/mmc)
configure_package_config_file(cmake/mmc-config.cmake.in mmc-config.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS CMAKE_INSTALL_DATADIR)
# Each release keeps all that the earlier ones offered.
write_basic_package_version_file(mmc-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT mmc NAMESPACE mmc:: FILE mmc-targets.cmake DESTINATION ${package_dir})
install(FILES
  ${CMAKE_CURRENT_BINARY_DIR}/mmc-config.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/mmc-config-version.cmake
  DESTINATION ${package_dir})

# Paths are relative to the .pc file, so that the install can be moved.
file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH lib_to_data ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_DATADIR})
configure_file(cmake/mmc.pc.in mmc.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/mmc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
