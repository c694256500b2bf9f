# A baseline that search.py starts. Debian's Python module of hnswlib uses no AVX,
# while pip would build it for the processor at hand, as is done here.
himag_program(hnswlib_neighbors SOURCES *.cc LINK himag_engine)
target_compile_options(hnswlib_neighbors PRIVATE -O3 -march=native -ffp-contract=fast)
