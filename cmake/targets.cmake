# The kinds of target that the folders declare.

function(himag_warnings target)
  target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wshadow -Wno-missing-field-initializers
      # GCC 12 sees overlaps and overruns in correct uses of std::string.
      $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-stringop-overflow>
      $<$<BOOL:${PROJECT_IS_TOP_LEVEL}>:-Werror>)
endfunction()

# With little optimisation, most of the time goes into the libraries' headers. So a
# sanitizer's build compiles the files of a folder as one, but for those whose
# macros would leak.
function(himag_unite_folders target)
  if(NOT HIMAG_SANITIZE)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    file(STRINGS ${source} macros REGEX "^#define ")
    if(NOT macros)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# himag_library(NAME SOURCES <glob>... [LINK <target>...])
function(himag_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${ARG_SOURCES})
  list(FILTER sources EXCLUDE REGEX "main\\.cc$")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARG_LINK})
  himag_unite_folders(${name} ${sources})
  himag_warnings(${name})
endfunction()

# himag_program(NAME SOURCES <glob>... [LINK <target>...])
function(himag_program name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${ARG_SOURCES})
  add_executable(${name} ${sources})
  if(NOT name MATCHES "_(test|fuzz)$")
    target_link_libraries(${name} PRIVATE himag_allocator)
  endif()
  target_link_libraries(${name} PRIVATE ${ARG_LINK})
  himag_unite_folders(${name} ${sources})
  himag_warnings(${name})
endfunction()

# himag_proto_library(NAME ROOT <folder> SOURCES <glob>... [GRPC])
# Headers are included by their path below ROOT.
function(himag_proto_library name)
  cmake_parse_arguments(ARG "GRPC" "ROOT" "SOURCES" ${ARGN})
  file(GLOB protos CONFIGURE_DEPENDS ${ARG_SOURCES})
  set(out ${PROJECT_BINARY_DIR}/generated)
  file(MAKE_DIRECTORY ${out})
  foreach(proto ${protos})
    file(RELATIVE_PATH stem ${ARG_ROOT} ${proto})
    string(REGEX REPLACE "\\.proto$" "" stem ${out}/${stem})
    set(files ${stem}.pb.cc ${stem}.pb.h)
    set(flags --cpp_out=${out})
    if(ARG_GRPC)
      list(APPEND files ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
      list(APPEND flags --grpc_out=${out}
           --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
    endif()
    add_custom_command(OUTPUT ${files} DEPENDS ${proto}
        COMMAND protobuf::protoc -I ${ARG_ROOT} ${flags} ${proto})
    list(APPEND sources ${files})
  endforeach()
  add_library(${name} STATIC ${sources})
  if(HIMAG_SANITIZE MATCHES address)  # It would take minutes, and is not ours.
    target_compile_options(${name} PRIVATE -fno-sanitize=all -O0)
  endif()
  target_include_directories(${name} SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
  target_link_libraries(${name} PUBLIC protobuf::libprotobuf
                        $<$<BOOL:${ARG_GRPC}>:gRPC::grpc++>)
endfunction()
