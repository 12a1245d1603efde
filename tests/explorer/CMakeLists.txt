# docs/verification.md says what the explorer is, and what it shows.

if(NOT TARGET explorer_engine)
  return()
endif()
ignore_the_build_type()

set(explorer ${PROJECT_SOURCE_DIR}/explorer)
file(GLOB checks CONFIGURE_DEPENDS checks/*.c ${explorer}/flawed/*.c)
set(subjects ${checks} ${explorer}/entrants.c ${explorer}/watch.c ${EXPLORABLE_SOURCES})
add_explorer_objects(explorer_subjects ${subjects})
target_compile_options(explorer_subjects PRIVATE ${EXPLORED})

file(GLOB command CONFIGURE_DEPENDS *.c)
add_explorer_objects(explorer_command ${command})
set(objects $<TARGET_OBJECTS:explorer_command> $<TARGET_OBJECTS:explorer_engine>
    $<TARGET_OBJECTS:explorer_subjects>)
add_executable(explore ${objects})
target_link_options(explore PRIVATE ${EXPLORER_LINKING})

function(add_explorer_test name)
  add_test(NAME explorer.${name} COMMAND ${ARGN})
  set_tests_properties(explorer.${name} PROPERTIES TIMEOUT 1800)
endfunction()

macro(add_checks name)
  add_explorer_test(${name} explore ${ARGN})
  list(APPEND patterns ${ARGN})
endmacro()

foreach(row IN LISTS DOORWAY_ALGORITHMS)
  add_checks(${row}_keeps_its_promises ${row}/*)
  add_checks(mutex_is_safe_under_${row} mutex/${row}/*)
  add_checks(mutex_is_safe_under_fast-${row} mutex/fast-${row}/*)
endforeach()
add_checks(other_algorithms_keep_their_promises peterson/* l-exclusion/* timestamps/*)
add_checks(names_are_unique bouncer/* grid/* lobby/* indices/* roster/*)
add_checks(no_wake_up_is_lost waiting/* condition/* deferring/*)
add_checks(every_call_is_safe_from_every_state crossing/*)
add_checks(no_call_overtakes_a_waiter_that_is_due overtaking/*)
add_checks(waiters_may_be_cancelled_or_jump_away escape/*)
add_checks(a_child_may_return_into_a_lock_call fork/*)
add_checks(a_waiter_never_takes_a_new_mutex renewal/*)
add_checks(stopped_threads_hold_up_nobody stopped/*)
add_checks(signal_handlers_may_lock signal/*)
add_checks(readers_and_writers_keep_apart rwlock/*)
add_checks(flawed_locks_are_caught flawed/*)
add_checks(memory_models_allow_what_they_should model/*)

set(command_test ${CMAKE_CURRENT_SOURCE_DIR}/command.sh $<TARGET_FILE:explore>)
add_explorer_test(every_check_is_in_a_test ${command_test} covers ${patterns})
foreach(behaviour search_cut_short_is_no_success trace_names_thread_line_variable_and_value
        bad_usage_is_refused)
  add_explorer_test(${behaviour} ${command_test} ${behaviour})
endforeach()

find_package(Python3 QUIET COMPONENTS Interpreter)
if(NOT Python3_FOUND)
  leave_out("the explorer's mutation tests" python3)
  return()
endif()

list(TRANSFORM EXPLORED REPLACE "^SHELL:(.*) " "\\1;")
set(recipe ${CMAKE_CURRENT_BINARY_DIR}/recipe.txt)
file(GENERATE OUTPUT ${recipe} CONTENT
"compile=${CMAKE_C_COMPILER};-std=gnu11;-D_GNU_SOURCE;${EXPLORER_COMMON};${EXPLORED}
link=${CMAKE_C_COMPILER};${EXPLORER_LINKING}
sources=${subjects}
objects=$<TARGET_OBJECTS:explorer_command>;$<TARGET_OBJECTS:explorer_engine>
")
set(mutate ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/mutate.py ${recipe})
add_explorer_test(mutants_build ${mutate} build)
set_tests_properties(explorer.mutants_build PROPERTIES FIXTURES_SETUP mutants)

function(add_mutation_test name)
  add_explorer_test(${name} ${mutate} ${ARGN})
  set_tests_properties(explorer.${name} PROPERTIES FIXTURES_REQUIRED mutants)
endfunction()

add_mutation_test(relaxing_seq_cst_lets_two_in relaxed)
foreach(folder base locks idmap mutex)
  add_mutation_test(each_fence_in_${folder}_is_needed fences ${folder})
endforeach()
