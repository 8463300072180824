# Builds the program of ../make.
cmake_minimum_required(VERSION 3.20)
project(drag LANGUAGES Fortran)

find_program(ADFOR adfor REQUIRED)
get_filename_component(sources "${CMAKE_CURRENT_SOURCE_DIR}/../make" ABSOLUTE)

add_custom_command(
  OUTPUT g_drag.f
  COMMAND "${ADFOR}" gen --quiet --indep a,v --dep force --driver jacobian --separator _
          --depfile g_drag.d -o g_drag.f "${sources}/drag.f"
  DEPENDS "${sources}/drag.f"
  DEPFILE g_drag.d
  VERBATIM)

add_executable(drag "${sources}/main.f90" "${sources}/drag.f" g_drag.f)
