# A project with tests of its own and no build type, which takes doorway in.
cmake_minimum_required(VERSION 3.22)
project(parent LANGUAGES C)
include(CTest)

include(FetchContent)
FetchContent_Declare(doorway SOURCE_DIR ${PROJECT_SOURCE_DIR}/../../..)
FetchContent_MakeAvailable(doorway)

if(CMAKE_BUILD_TYPE)
  message(SEND_ERROR "doorway set its parent's build type, which turns off its assertions")
endif()
get_directory_property(folders DIRECTORY ${doorway_SOURCE_DIR} SUBDIRECTORIES)
if(NOT folders MATCHES "/api(;|$)" OR folders MATCHES "/(tests|bench)(;|$)")
  message(SEND_ERROR "doorway should add its products alone, but added ${folders}")
endif()
if(EXISTS ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
  message(SEND_ERROR "doorway described its parent's package")
endif()

add_executable(parent ${doorway_SOURCE_DIR}/examples/counter.c)
target_link_libraries(parent PRIVATE doorway::doorway)
