# CMake finds the order of the modules by itself.
cmake_minimum_required(VERSION 3.20)
project(reactor LANGUAGES Fortran)

find_program(ADFOR adfor REQUIRED)

add_custom_command(
  OUTPUT g_reactor.f90
  COMMAND "${ADFOR}" gen --quiet --top rates --indep concentration,temperature --dep rate --separator _
          -o g_reactor.f90 "${CMAKE_CURRENT_SOURCE_DIR}/reactor.f90"
  DEPENDS reactor.f90
  VERBATIM)

add_executable(reactor main.f90 reactor.f90 "${CMAKE_CURRENT_BINARY_DIR}/g_reactor.f90")
