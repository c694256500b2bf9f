# `cmake --install`, and the Debian package that the target `package` makes.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set_target_properties(himag_client PROPERTIES EXPORT_NAME client)
set_target_properties(himag_proto PROPERTIES EXPORT_NAME proto)
set_target_properties(himag_util PROPERTIES EXPORT_NAME util)
install(TARGETS himag_client himag_proto himag_util EXPORT himag
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY client/include/himag proto/himag
                  ${PROJECT_BINARY_DIR}/generated/himag
    TYPE INCLUDE FILES_MATCHING PATTERN *.h PATTERN *.proto)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/himag)
install(EXPORT himag NAMESPACE himag:: FILE himag-targets.cmake
    DESTINATION ${config_dir})
write_basic_package_version_file(himag-config-version.cmake
    COMPATIBILITY SameMajorVersion)
install(FILES cmake/himag-config.cmake
              ${PROJECT_BINARY_DIR}/himag-config-version.cmake
    DESTINATION ${config_dir})

if(HIMAG_CLIENT_ONLY)
  return()
endif()
install(TARGETS himag himagd)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
# Debian's slim images drop every file of documentation but one of this name.
set(notices ${PROJECT_BINARY_DIR}/copyright)
install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY
    COMMAND \"${CMAKE_COMMAND}\" \"-DOUTPUT=${notices}\"
            -P \"${PROJECT_SOURCE_DIR}/cmake/notices.cmake\")")
install(FILES ${notices} TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The himag authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY
    "Finds the dense groups in a graph at every resolution")
set(CPACK_PACKAGE_DESCRIPTION
    "The server himagd, the himag command, the C++ client and the proto files.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What is loaded at run time, and so is not found in the programs' headers.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-pthread, tzdata")
# For linking the client.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libabsl-dev, libfmt-dev, libgrpc++-dev, libprotobuf-dev, protobuf-compiler-grpc")
include(CPack)
