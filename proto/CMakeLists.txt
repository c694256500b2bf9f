himag_proto_library(himag_proto GRPC ROOT ${CMAKE_CURRENT_SOURCE_DIR}
    SOURCES himag/v1/*.proto)
