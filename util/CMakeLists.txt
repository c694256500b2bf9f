# Headers that every folder may use.
add_library(himag_util INTERFACE)
target_include_directories(himag_util INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(himag_util INTERFACE
    absl::status absl::statusor absl::strings absl::time absl::flat_hash_map
    absl::flat_hash_set absl::cleanup fmt::fmt Threads::Threads)

# For programs. A sanitizer brings an allocator of its own.
add_library(himag_allocator INTERFACE)
if(NOT HIMAG_SANITIZE)
  target_sources(himag_allocator INTERFACE allocator.cc)
  target_link_libraries(himag_allocator INTERFACE jemalloc)
endif()
