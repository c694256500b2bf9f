himag_program(bench_methods SOURCES *.cc LINK himag_bench ${CMAKE_DL_LIBS})
