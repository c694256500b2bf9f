# igraph is under the GPL, so nothing outside bench/ may link it.
pkg_check_modules(igraph REQUIRED IMPORTED_TARGET GLOBAL igraph)

himag_library(himag_bench SOURCES *.cc
    LINK himag_client himag_engine himag_files himag_sample PkgConfig::igraph)
