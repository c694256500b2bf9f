find_package(ICU REQUIRED COMPONENTS uc)
find_package(Eigen3 CONFIG REQUIRED)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy libhwy-contrib)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
find_package(Boost CONFIG REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/clp.cmake)

himag_library(himag_engine SOURCES *.cc */*.cc
    LINK himag_util ICU::uc PkgConfig::hwy PkgConfig::xxhash Eigen3::Eigen
         absl::flat_hash_map Boost::headers Clp)

# MH-KSC: Spectra is only headers, and OpenBLAS is loaded on first use.
find_path(SPECTRA_INCLUDE_DIR Spectra/SymEigsSolver.h REQUIRED)
target_include_directories(himag_engine SYSTEM PRIVATE ${SPECTRA_INCLUDE_DIR})
target_link_libraries(himag_engine PRIVATE ${CMAKE_DL_LIBS})
