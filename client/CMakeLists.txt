# What users link. Its headers need nothing from util/.
himag_library(himag_client SOURCES *.cc
    LINK himag_proto absl::status absl::statusor absl::time)
target_include_directories(himag_client PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(himag_client PRIVATE himag_util)

himag_library(himag_sample SOURCES sample/*.cc LINK himag_util)

add_subdirectory(files)
add_subdirectory(command)
