# docs/verification.md says what the explorer is, and what it shows.

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  message(STATUS "No explorer: it runs on x86-64, whichever memory model it explores")
  return()
endif()

# The same whatever the build type, since the number of states depends on the code.
set(CMAKE_C_FLAGS "")
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
set(CMAKE_C_FLAGS_${build_type} "")
set(common -O2 -g1 -fno-pie -fno-stack-protector -fcf-protection=none -U_FORTIFY_SOURCE
    -Wno-missing-field-initializers -Wno-type-limits)
# For all code that runs on an explored thread, and for that whose accesses are explored too.
set(on_a_thread -pg -mfentry)
# Without inlining, dead values leave the stack sooner, and fewer equal states look different.
set(explored ${on_a_thread} -fsanitize=thread -fno-builtin -Os -fno-inline)
if(CMAKE_C_COMPILER_ID MATCHES Clang)
  list(APPEND explored "SHELL:-mllvm -tsan-instrument-read-before-write"
       "SHELL:-mllvm -tsan-instrument-func-entry-exit=0")
else()
  list(APPEND explored --param=tsan-instrument-func-entry-exit=0)
endif()
set(linking -no-pie -Wl,-z,now,--wrap=memcpy,--wrap=memset)
set(explorer ${PROJECT_SOURCE_DIR}/explorer)
set(stand_ins ${explorer}/stand-ins)

file(GLOB engine CONFIGURE_DEPENDS *.c ${explorer}/explorer.c ${explorer}/engine/*.c
     ${stand_ins}/*.c)
add_library(explorer_engine OBJECT ${engine})
set_source_files_properties(${explorer}/engine/hooks.c ${stand_ins}/kernel.c PROPERTIES
                            COMPILE_OPTIONS "${on_a_thread}")

file(GLOB checks CONFIGURE_DEPENDS checks/*.c ${explorer}/entrants.c ${explorer}/watch.c)
set(subjects ${DOORWAY_CORE_SOURCES})
list(FILTER subjects EXCLUDE REGEX "/base/(kernel[a-z_]*|files|glob|text)\\.c$")
add_library(explorer_subjects OBJECT ${checks} ${subjects})

foreach(part explorer_engine explorer_subjects)
  target_compile_options(${part} PRIVATE ${common})
  target_include_directories(${part} BEFORE PRIVATE ${stand_ins})
endforeach()
target_compile_options(explorer_subjects PRIVATE ${explored})

add_executable(explore $<TARGET_OBJECTS:explorer_engine> $<TARGET_OBJECTS:explorer_subjects>)
target_link_options(explore PRIVATE ${linking})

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
add_checks(names_are_unique bouncer/* grid/* lobby/* indices/*)
add_checks(no_wake_up_is_lost waiting/* condition/*)
add_checks(signal_handlers_may_lock signal/*)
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

list(TRANSFORM explored REPLACE "^SHELL:(.*) " "\\1;")
set(recipe ${CMAKE_CURRENT_BINARY_DIR}/recipe.txt)
file(GENERATE OUTPUT ${recipe} CONTENT
"compile=${CMAKE_C_COMPILER};-std=gnu11;-D_GNU_SOURCE;${common};${explored}
link=${CMAKE_C_COMPILER};${linking}
sources=${checks};${subjects}
objects=$<TARGET_OBJECTS:explorer_engine>;$<TARGET_OBJECTS:explorer_subjects>
")
set(mutate ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/mutate.py ${recipe})
add_explorer_test(relaxing_seq_cst_lets_two_in ${mutate} relaxed)
foreach(folder base locks idmap mutex)
  add_explorer_test(each_fence_in_${folder}_is_needed ${mutate} fences ${folder})
endforeach()
