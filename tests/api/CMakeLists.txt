if(PKG_CONFIG_FOUND)
  pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
endif()
if(NOT CMOCKA_FOUND OR NOT CMAKE_CXX_COMPILER)
  leave_out("the linked library's tests" pkg-config libcmocka-dev g++)
  return()
endif()

# add_api_test(NAME COMMAND... [ENVIRONMENT VARIABLE=VALUE...])
function(add_api_test name)
  cmake_parse_arguments(test "" "" ENVIRONMENT ${ARGN})
  add_test(NAME api.${name} COMMAND ${test_UNPARSED_ARGUMENTS})
  set_tests_properties(api.${name} PROPERTIES TIMEOUT 300 ENVIRONMENT "${test_ENVIRONMENT}")
endfunction()

function(add_unit name)
  add_executable(api_${name} ${name}.c)
  target_link_libraries(api_${name} PRIVATE PkgConfig::CMOCKA ${ARGN})
  add_api_test(${name} api_${name})
endfunction()

foreach(name mutex rwlock naming exclusion timestamps interposed)
  add_unit(${name} doorway::doorway)
endforeach()
add_api_test(mutex_beside_the_preload api_mutex libdoorway.so
             ENVIRONMENT LD_PRELOAD=$<TARGET_FILE:doorway_preload>)
add_api_test(mutex_without_membarrier api_mutex ENVIRONMENT DOORWAY_MEMBARRIER=0)

add_unit(unloading)
target_compile_definitions(api_unloading PRIVATE LIBRARY="$<TARGET_FILE:doorway_api>")
add_dependencies(api_unloading doorway_api)

set(algorithms ${DOORWAY_CORE_SOURCES})
list(FILTER algorithms INCLUDE REGEX "/((base|locks)/[^/]+|idmap/grid)\\.c$")
add_library(api_interleaved STATIC interleave.c ${algorithms})
target_compile_options(api_interleaved PRIVATE -include ${CMAKE_CURRENT_SOURCE_DIR}/interleave.h)
target_link_libraries(api_interleaved PRIVATE PkgConfig::CMOCKA)
add_unit(properties api_interleaved)

add_executable(api_example ${PROJECT_SOURCE_DIR}/examples/counter.c)
target_link_libraries(api_example PRIVATE doorway::doorway)
add_api_test(wrong_membarrier_value_is_refused api_example ENVIRONMENT DOORWAY_MEMBARRIER=maybe)
set_tests_properties(api.wrong_membarrier_value_is_refused PROPERTIES
                     PASS_REGULAR_EXPRESSION "^doorway: DOORWAY_MEMBARRIER: [^\n]*0, 1, [^\n]*\n$")

foreach(check pkg_config find_package symbols)
  add_api_test(installed_${check} ${CMAKE_CURRENT_SOURCE_DIR}/installed.sh ${check}
               ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/examples
               ENVIRONMENT CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER})
endforeach()
