# Whatever worked with a release still works. release.py says how.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
if(NOT SYSTEM_PYTHON OR NOT TARGET doorway)
  leave_out("the tests of the release" python3 "and the command's packages")
  return()
endif()

add_executable(release_host host.c)
target_compile_options(release_host PRIVATE -g -O0)

set(parts libraries locks flags variables statuses documents records)
if(TARGET bench_no_lock) # the benchmark's own tests have found its packages
  list(APPEND parts benchmark)
endif()
foreach(part IN LISTS parts)
  add_test(NAME release.keeps_its_${part}
           COMMAND ${SYSTEM_PYTHON} -B release.py check ${part} ${PROJECT_SOURCE_DIR}
                   ${PROJECT_BINARY_DIR} $<TARGET_FILE:release_host> 0.1.0
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(release.keeps_its_${part} PROPERTIES TIMEOUT 300)
endforeach()
