# The Fortran module. Its parts are joined into one file, so that users have one file to compile.
set(parts constants c_models c_solutions text outcomes handles models solutions histories
  notices catalogues callbacks mmc)
set(joined "")
foreach(part IN LISTS parts)
  file(READ mmc/${part}.f90 text)
  string(APPEND joined "${text}\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS mmc/${part}.f90)
endforeach()
set(source ${CMAKE_CURRENT_BINARY_DIR}/mmc.f90)
file(CONFIGURE OUTPUT ${source} CONTENT "@joined@" @ONLY)

install(FILES ${source} camb/mmc_camb.f90 DESTINATION ${CMAKE_INSTALL_DATADIR}/mmc/fortran)
install(DIRECTORY cosmomc DESTINATION ${CMAKE_INSTALL_DATADIR}/mmc/fortran)

if(NOT MMC_FORTRAN)
  return()
endif()

set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
add_library(mmc_fortran STATIC ${source})
add_library(mmc::fortran ALIAS mmc_fortran)
set_target_properties(mmc_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${modules})
target_include_directories(mmc_fortran PUBLIC ${modules})
target_compile_options(mmc_fortran PRIVATE "$<$<Fortran_COMPILER_ID:GNU>:-std=f2008;-Wall>")
target_link_libraries(mmc_fortran PUBLIC mmc::mmc)

# The compiled form serves pkg-config. Its folder names the one compiler that can read it.
set(module_folder mmc/${CMAKE_Fortran_COMPILER_ID}-${CMAKE_Fortran_COMPILER_VERSION})
install(TARGETS mmc_fortran)
install(DIRECTORY ${modules}/ DESTINATION ${CMAKE_INSTALL_LIBDIR}/${module_folder})
configure_file(mmc-fortran.pc.in mmc-fortran.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/mmc-fortran.pc
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
