himag_program(bench_speed SOURCES *.cc LINK himag_bench himag_client himag_storage)
add_dependencies(bench_speed himag himagd)
