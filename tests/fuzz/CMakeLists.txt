# himag_fuzzer(NAME <target>...) builds NAME_fuzz.cc for scripts/fuzz. Other
# builds only compile it, so that it keeps up with the code.
function(himag_fuzzer name)
  if(HIMAG_SANITIZE MATCHES fuzzer)
    himag_program(${name}_fuzz SOURCES ${name}_fuzz.cc LINK ${ARGN})
    target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
  else()
    himag_library(${name}_fuzz SOURCES ${name}_fuzz.cc LINK ${ARGN})
  endif()
endfunction()

himag_fuzzer(reader himag_files)
