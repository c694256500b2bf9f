find_package(Boost CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

himag_library(himag_http SOURCES *.cc
    LINK himag_util Boost::headers OpenSSL::SSL ZLIB::ZLIB)
