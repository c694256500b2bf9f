find_package(CLI11 CONFIG REQUIRED)

# What himag-worker needs too. It links the server for the sake of --data-dir.
himag_library(himag_command_frame SOURCES frame/*.cc
    LINK himag_client himag_files himag_server CLI11::CLI11)
himag_library(himag_command SOURCES commands/*.cc flags/*.cc printing/*.cc saving/*.cc
    LINK himag_command_frame himag_sample)
himag_program(himag SOURCES main.cc LINK himag_command)
set_source_files_properties(main.cc PROPERTIES
    COMPILE_DEFINITIONS HIMAG_VERSION="${PROJECT_VERSION}")
