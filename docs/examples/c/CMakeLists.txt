cmake_minimum_required(VERSION 3.22)
project(quick_start C)

find_package(mmc 0.1 REQUIRED)
add_executable(quick_start quick_start.c)
target_link_libraries(quick_start PRIVATE mmc::mmc)
