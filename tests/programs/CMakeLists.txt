# Debian's own programs give the same result under every lock as on glibc.

# The interpreter must be the one that Debian's python3-* packages install for.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
if(NOT SYSTEM_PYTHON)
  leave_out("the tests of real programs" python3)
  return()
endif()

function(add_program_test name package)
  foreach(program IN LISTS ARGN)
    find_program(${program}_PROGRAM ${program})
    if(NOT ${program}_PROGRAM)
      leave_out("the test of ${name}" ${package})
      return()
    endif()
  endforeach()
  add_test(NAME programs.${name}_matches_glibc
           COMMAND ${SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/match_glibc.py
                   ${name} $<TARGET_FILE:doorway_preload> ${DOORWAY_LOCKS})
  set_tests_properties(programs.${name}_matches_glibc PROPERTIES TIMEOUT 600 PROCESSORS 2)
endfunction()

add_program_test(pigz pigz pigz)
add_program_test(sysbench_mutex sysbench sysbench)
add_program_test(sysbench_threads sysbench sysbench)
add_program_test(python python3)
add_program_test(db_bench rocksdb-tools db_bench ldb)

execute_process(COMMAND ${SYSTEM_PYTHON} -c "import pymemcache"
                RESULT_VARIABLE no_client ERROR_QUIET)
if(no_client)
  leave_out("the test of memcached" python3-pymemcache)
else()
  add_program_test(memcached memcached memcached)
endif()

find_library(BOEHM_LIBRARY gc)
find_path(BOEHM_HEADERS gc.h)
if(NOT BOEHM_LIBRARY OR NOT BOEHM_HEADERS)
  leave_out("the test of Boehm's collector" libgc-dev)
else()
  add_executable(collected collected.c)
  target_include_directories(collected SYSTEM PRIVATE ${BOEHM_HEADERS})
  target_link_libraries(collected PRIVATE ${BOEHM_LIBRARY})
  add_program_test(boehm libgc-dev)
  set_tests_properties(programs.boehm_matches_glibc PROPERTIES
                       ENVIRONMENT COLLECTED_PROGRAM=$<TARGET_FILE:collected>)
endif()
