find_package(ICU REQUIRED COMPONENTS uc)
find_package(BZip2 REQUIRED)
pkg_check_modules(file_formats REQUIRED IMPORTED_TARGET
    expat liblzma libxxhash libzip libzstd RapidJSON zlib)

himag_library(himag_files SOURCES *.cc
    LINK himag_util himag_proto BZip2::BZip2 ICU::uc PkgConfig::file_formats)
