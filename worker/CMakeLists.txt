# himag-worker is built where there is an MPI.
find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  return()
endif()

himag_program(himag-worker SOURCES *.cc LINK himag_command_frame MPI::MPI_C)
# Only the C interface is used. The C++ one has left the standard.
target_compile_definitions(himag-worker PRIVATE
    OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX HIMAG_VERSION="${PROJECT_VERSION}")
# Apart from the package, which would otherwise depend on MPI.
install(TARGETS himag-worker COMPONENT worker EXCLUDE_FROM_ALL)
