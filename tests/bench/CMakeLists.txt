if(NOT TARGET bench_workloads)
  return() # bench/workloads has said why
endif()

find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
execute_process(COMMAND ${SYSTEM_PYTHON} -c "import matplotlib"
                RESULT_VARIABLE matplotlib_missing OUTPUT_QUIET ERROR_QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
endif()
if(matplotlib_missing OR NOT CMOCKA_FOUND)
  leave_out("the benchmark's tests" python3-matplotlib pkg-config libcmocka-dev)
  return()
endif()

add_executable(bench_waits waits.c ${PROJECT_SOURCE_DIR}/bench/workloads/waits.c)
target_link_libraries(bench_waits PRIVATE PkgConfig::CMOCKA)
add_test(NAME bench.waits COMMAND bench_waits)
set_tests_properties(bench.waits PROPERTIES TIMEOUT 60)

add_library(bench_no_lock MODULE no_lock.c)

set(environment PYTHONPATH=${PROJECT_SOURCE_DIR}/bench BUILD=${PROJECT_BINARY_DIR}
                NO_LOCK=$<TARGET_FILE:bench_no_lock>)
foreach(name command figures loads simulation)
  add_test(NAME bench.${name}
           COMMAND ${SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(bench.${name} PROPERTIES TIMEOUT 300 ENVIRONMENT "${environment}")
endforeach()
