himag_program(bench_briefing SOURCES *.cc LINK himag_bench)
add_dependencies(bench_briefing himagd)
