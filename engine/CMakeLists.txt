find_package(ICU REQUIRED COMPONENTS uc)
find_package(Eigen3 CONFIG REQUIRED)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

himag_library(himag_engine SOURCES *.cc */*.cc
    LINK himag_util ICU::uc PkgConfig::hwy PkgConfig::xxhash Eigen3::Eigen)
