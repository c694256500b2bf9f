himag_program(bench_neighbors SOURCES *.cc LINK himag_bench)
