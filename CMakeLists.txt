cmake_minimum_required(VERSION 3.22)
project(doorway VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Run unmodified programs on the classic load/store locks")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
  endif()
  option(BUILD_TESTING "Build the tests and benchmarks" ON)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
else()
  # The build type is the parent's to choose. If it chose none, our own code is still optimised.
  add_compile_options($<$<CONFIG:>:-O2>)
endif()
option(DOORWAY_REQUIRE_ALL "Fail where a part would be left out for a missing package" OFF)
option(DOORWAY_WERROR "Treat warnings as errors" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow
                    "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>"
                    $<$<BOOL:${DOORWAY_WERROR}>:-Werror>)
include_directories(${PROJECT_SOURCE_DIR})

include(GNUInstallDirs)
include(cmake/Parts.cmake)
include(cmake/Core.cmake)
include(cmake/Explorer.cmake)

add_subdirectory(preload)
add_subdirectory(api)
add_subdirectory(cli)
add_subdirectory(kit)
include(cmake/Install.cmake)

# All that is installed, without the tests and benchmarks.
add_custom_target(doorway_product)
foreach(part doorway_preload doorway_api doorway_manual doorway man_page)
  if(TARGET ${part})
    add_dependencies(doorway_product ${part})
  endif()
endforeach()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  include(CheckLanguage)
  check_language(CXX)
  if(CMAKE_CXX_COMPILER)
    enable_language(CXX)
  endif()
  enable_testing()
  add_subdirectory(bench)
  add_subdirectory(tests)
endif()
