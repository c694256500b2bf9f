# A user's CMakeLists.txt. test_package.py copies it, with examples/friends.cc,
# out of the checkout.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(HIMAG_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(himag
      GIT_REPOSITORY ${HIMAG_GIT_URL} GIT_TAG ${HIMAG_GIT_TAG})
  FetchContent_MakeAvailable(himag)
else()
  find_package(himag 1.0 REQUIRED)
endif()

add_executable(friends friends.cc)
target_link_libraries(friends PRIVATE himag::client)
