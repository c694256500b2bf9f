find_package(CLI11 CONFIG REQUIRED)

himag_library(himag_command SOURCES *.cc
    LINK himag_client himag_files himag_sample himag_server CLI11::CLI11)
himag_program(himag SOURCES main.cc LINK himag_command)
set_source_files_properties(main.cc PROPERTIES
    COMPILE_DEFINITIONS HIMAG_VERSION="${PROJECT_VERSION}")
