# The target Clp, from static archives. The shared CLP loads whichever LAPACK the
# system prefers. That costs every start of `himag` 5 ms and a pool of threads,
# and makes the solver's path depend on the processor.

pkg_check_modules(clp REQUIRED clp)
add_library(Clp INTERFACE IMPORTED GLOBAL)
target_include_directories(Clp INTERFACE ${clp_INCLUDE_DIRS})
foreach(archive libClp.a libCoinUtils.a lapack/liblapack.a blas/libblas.a libbz2.a)
  string(MAKE_C_IDENTIFIER HIMAG_${archive} variable)
  find_file(${variable} ${archive} HINTS ${clp_LIBDIR} REQUIRED)
  target_link_libraries(Clp INTERFACE ${${variable}})
endforeach()
# The linker drops the Fortran runtime, except from a benchmark in which igraph
# draws more of LAPACK from the archive.
target_link_libraries(Clp INTERFACE z -l:libgfortran.so.5)
