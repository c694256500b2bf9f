find_package(RocksDB CONFIG REQUIRED)
pkg_check_modules(libzstd REQUIRED IMPORTED_TARGET libzstd)

himag_proto_library(himag_records ROOT ${PROJECT_SOURCE_DIR} SOURCES *.proto)
himag_library(himag_storage SOURCES *.cc
    LINK himag_engine himag_records RocksDB::rocksdb-shared PkgConfig::libzstd)
