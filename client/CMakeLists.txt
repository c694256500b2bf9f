# What users link. Its headers need nothing from util/.
himag_library(himag_client SOURCES *.cc
    LINK himag_proto absl::status absl::statusor absl::time)
target_include_directories(himag_client PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(himag_client PRIVATE himag_util OpenSSL::Crypto)
target_compile_features(himag_client PUBLIC cxx_std_20)
add_library(himag::client ALIAS himag_client)
add_library(himag::proto ALIAS himag_proto)

if(HIMAG_CLIENT_ONLY)
  return()
endif()

himag_library(himag_sample SOURCES sample/*.cc LINK himag_util)

add_subdirectory(command)
