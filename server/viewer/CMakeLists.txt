set(folder ${CMAKE_CURRENT_SOURCE_DIR}/assets)
set(script ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
file(GLOB assets CONFIGURE_DEPENDS ${folder}/*)
add_custom_command(OUTPUT ${embedded} DEPENDS ${assets} ${script}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} -DOUTPUT=${embedded} -P ${script})

# It reaches the service only through a channel, like any other client.
himag_library(himag_viewer SOURCES *.cc LINK himag_http himag_proto himag_util)
target_sources(himag_viewer PRIVATE ${embedded})
