if(PKG_CONFIG_FOUND)
  pkg_check_modules(CLI_LIBRARIES QUIET IMPORTED_TARGET GLOBAL jansson libdw libelf libpcre2-8)
endif()
find_library(IBERTY_LIBRARY iberty)
if(NOT CLI_LIBRARIES_FOUND OR NOT IBERTY_LIBRARY)
  leave_out("the doorway command" pkg-config libjansson-dev libdw-dev libelf-dev libiberty-dev
            libpcre2-dev)
  return()
endif()

# doorway_cli: all but main, for the tests to link. It reads routes and symbols as the library does.
file(GLOB sources CONFIGURE_DEPENDS *.c */*.c ../analysis/*.c)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.c)
add_library(doorway_cli STATIC ${sources})
target_link_libraries(doorway_cli PUBLIC doorway_insight PkgConfig::CLI_LIBRARIES ${IBERTY_LIBRARY} m)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
target_compile_definitions(doorway_cli PUBLIC
  DOORWAY_VERSION="${PROJECT_VERSION}" DOORWAY_BIN_TO_LIB="${bin_to_lib}")
# The rule of loads and stores is for the locks. jansson counts references with atomic additions.
target_compile_definitions(doorway_cli PUBLIC READ_MODIFY_WRITE_ALLOWED)

# The pages' style sheets and scripts, each as the characters of a C string, in NAME.inc.
file(GLOB embedded CONFIGURE_DEPENDS */*.css */*.js)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${embedded})
foreach(path IN LISTS embedded)
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes ${bytes})
  cmake_path(GET path FILENAME name)
  file(CONFIGURE OUTPUT ${name}.inc CONTENT "${bytes}0\n")
endforeach()
target_include_directories(doorway_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# The code for pprof's format is made now, so that it is there for tools that only read the source.
pkg_check_modules(PPROF QUIET IMPORTED_TARGET GLOBAL libprotobuf-c zlib)
find_program(PROTOC_C protoc-c)
if(PPROF_FOUND AND PROTOC_C)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS profile/pprof.proto)
  execute_process(COMMAND ${PROTOC_C} --c_out=${CMAKE_CURRENT_BINARY_DIR} pprof.proto
                  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/profile COMMAND_ERROR_IS_FATAL ANY)
  target_sources(doorway_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/pprof.pb-c.c)
  set_source_files_properties(profile/pprof.c PROPERTIES COMPILE_DEFINITIONS HAS_PPROF)
  target_link_libraries(doorway_cli PUBLIC PkgConfig::PPROF)
else()
  leave_out("--pprof" libprotobuf-c-dev protobuf-c-compiler zlib1g-dev)
endif()

add_executable(doorway main.c)
set_target_properties(doorway PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(doorway PRIVATE doorway_cli)
add_dependencies(doorway doorway_preload)
