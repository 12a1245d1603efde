# What a student of locks uses: doorway check and show, a lock in a file, and the pages on them.

find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
find_program(PIGZ pigz)
if(NOT TARGET doorway OR NOT SYSTEM_PYTHON OR NOT PIGZ)
  leave_out("the tests of users' own locks" python3 pigz "and the command's packages")
  return()
endif()

add_executable(student_bank bank.c)
target_link_options(student_bank PRIVATE -pthread)

set(environment
    PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli
    COMMAND_UNDER_TEST=$<TARGET_FILE:doorway>
    COUNTER=$<TARGET_FILE:student_bank>
    STATIC_COUNTER=)
set(behaviours own_lock show)
if(TARGET kit_explorer)
  list(APPEND behaviours check published notation grading long_trace manual)
endif()
foreach(behaviour IN LISTS behaviours)
  add_test(NAME student.${behaviour}
           COMMAND ${SYSTEM_PYTHON} -B -m unittest test_${behaviour}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(student.${behaviour} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
endforeach()
