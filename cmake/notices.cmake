# cmake -DOUTPUT=<file> -P notices.cmake
# Writes himag's licence, and then the notices of every library whose archive or
# headers are compiled into the programs.

# The Debian packages of those libraries. Boost's notices are 2 MB, so come last.
set(packages
    coinor-libclp-dev coinor-libcoinutils-dev libabsl-dev libarchive-dev
    libblas-dev libbz2-dev libcli11-dev libeigen3-dev libexpat1-dev libfmt-dev
    libgrpc++-dev libgrpc-dev libhwy-dev libicu-dev libjemalloc-dev liblapack-dev
    liblzma-dev libprotobuf-dev librocksdb-dev libspectra-dev libssl-dev
    libxxhash-dev libzip-dev libzstd-dev prometheus-cpp-dev rapidjson-dev
    zlib1g-dev libboost1.74-dev)

file(READ ${CMAKE_CURRENT_LIST_DIR}/../LICENSE license)
file(WRITE ${OUTPUT} "\
himag is under the Apache License 2.0, which follows. Its programs hold code
from the libraries whose notices come after that. Each library is unchanged, and
stays under its own licence. Its source code is the Debian source package named
above its notices, which https://snapshot.debian.org keeps in every version.
Licences that are only named here are in /usr/share/common-licenses.

${license}")

foreach(package ${packages})
  execute_process(
      COMMAND dpkg-query --show
              [[--showformat=${source:Package} ${source:Version}]] ${package}
      OUTPUT_VARIABLE source COMMAND_ERROR_IS_FATAL ANY)
  file(READ /usr/share/doc/${package}/copyright notices)
  file(APPEND ${OUTPUT}
       "\n\n======== ${package}, from the source ${source}\n\n${notices}")
endforeach()
