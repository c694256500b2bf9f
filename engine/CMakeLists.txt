find_package(ICU REQUIRED COMPONENTS uc)
find_package(Eigen3 CONFIG REQUIRED)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
find_package(Boost CONFIG REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/clp.cmake)

himag_library(himag_engine SOURCES *.cc */*.cc
    LINK himag_util ICU::uc PkgConfig::hwy PkgConfig::xxhash Eigen3::Eigen
         absl::flat_hash_map Boost::headers Clp)
