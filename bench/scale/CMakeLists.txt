if(TARGET himag-worker)
  himag_program(bench_scale SOURCES *.cc LINK himag_bench)
  target_compile_definitions(bench_scale PRIVATE
      HIMAG_MPIRUN="${PROJECT_SOURCE_DIR}/scripts/mpirun-local")
  add_dependencies(bench_scale himagd himag-worker)
endif()
