find_package(ICU REQUIRED COMPONENTS uc)
find_package(BZip2 REQUIRED)
pkg_check_modules(file_formats REQUIRED IMPORTED_TARGET
    expat liblzma libxxhash libzip libzstd RapidJSON zlib)
# Only its reader of tar is used. The shared library would load libxml2, Nettle
# and libacl at every start.
find_library(LIBARCHIVE libarchive.a REQUIRED)

himag_library(himag_files SOURCES *.cc */*.cc
    LINK himag_util himag_proto BZip2::BZip2 ICU::uc PkgConfig::file_formats
         ${LIBARCHIVE})
