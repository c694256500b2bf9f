himag_program(bench_quality SOURCES *.cc LINK himag_bench z)
