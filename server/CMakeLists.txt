find_package(CLI11 CONFIG REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)

# The service, which the himag command embeds too.
himag_library(himag_server SOURCES *.cc base/*.cc graphs/*.cc jobs/*.cc queries/*.cc
    rpc/*.cc rpc/*/*.cc
    LINK himag_proto himag_storage prometheus-cpp::core OpenSSL::Crypto)

add_subdirectory(http)
add_subdirectory(viewer)

# What only the daemon has: flags, ports and signals.
himag_program(himagd SOURCES daemon/*.cc
    LINK himag_server gRPC::grpc++_reflection CLI11::CLI11 OpenSSL::SSL)
target_compile_definitions(himagd PRIVATE HIMAG_VERSION="${PROJECT_VERSION}")
target_link_libraries(himagd PRIVATE himag_viewer)
