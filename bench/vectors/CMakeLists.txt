# A baseline that search.py starts. Debian's Python module of hnswlib uses no AVX,
# which would slow it unfairly, so this program needs a processor with AVX2.
himag_program(hnswlib_neighbors SOURCES *.cc LINK himag_engine)
target_compile_options(hnswlib_neighbors PRIVATE -O3 -ffp-contract=fast)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  target_compile_options(hnswlib_neighbors PRIVATE -mavx2 -mfma)
endif()
