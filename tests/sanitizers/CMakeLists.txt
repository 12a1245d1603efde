# docs/testing.md says what these runs show.
include(Variants.cmake)

include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_QUIET ON)
foreach(variant tsan asan)
  set(CMAKE_REQUIRED_LINK_OPTIONS ${${variant}})
  check_c_source_compiles("int main(void) { return 0; }" have_${variant})
  if(NOT have_${variant})
    unset(have_${variant} CACHE) # look again next time
    leave_out("the sanitizer tests" libclang-rt-dev)
    return()
  endif()
endforeach()

# add_clean_test(NAME COMMAND... [ENVIRONMENT VARIABLE=VALUE...])
function(add_clean_test name)
  cmake_parse_arguments(test "" "" ENVIRONMENT ${ARGN})
  add_test(NAME sanitizers.${name}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fixed-layout ${CMAKE_COMMAND} -E env
                   TSAN_OPTIONS=halt_on_error=1
                   ASAN_OPTIONS=detect_stack_use_after_return=1:detect_leaks=0:verify_asan_link_order=0
                   ${test_ENVIRONMENT} ${test_UNPARSED_ARGUMENTS})
  set_tests_properties(sanitizers.${name} PROPERTIES TIMEOUT 300)
endfunction()

function(add_racy_test name)
  add_clean_test(${name} ${ARGN})
  set_tests_properties(sanitizers.${name} PROPERTIES
                       PASS_REGULAR_EXPRESSION "ThreadSanitizer: data race")
endfunction()

# The core, linked directly.
add_executable(scenarios EXCLUDE_FROM_ALL main.c algorithms.c names.c mutexes.c rwlocks.c)
target_link_libraries(scenarios PRIVATE doorway_core)
foreach(variant tsan asan weakened)
  add_variant(scenarios ${variant} EXECUTABLE)
endforeach()
foreach(scenario algorithms grid indices mutex bias freed_mutex condition rwlock)
  add_clean_test(no_race_in_${scenario} $<TARGET_FILE:scenarios_tsan> ${scenario})
  add_clean_test(no_bad_access_in_${scenario} $<TARGET_FILE:scenarios_asan> ${scenario})
  add_racy_test(race_in_weakened_${scenario} $<TARGET_FILE:scenarios_weakened> ${scenario})
endforeach()
add_clean_test(no_race_without_membarrier $<TARGET_FILE:scenarios_tsan> mutex fences)
add_clean_test(no_race_in_rwlock_without_membarrier $<TARGET_FILE:scenarios_tsan> rwlock fences)
add_racy_test(race_in_broken_lock $<TARGET_FILE:scenarios_tsan> broken_lock)

# The preloaded library, under the contract. The scenarios have covered the other algorithms.
add_variant(doorway_preload ubsan SHARED)
list(GET DOORWAY_ALGORITHMS 0 first)
foreach(lock ${first} fast-${first})
  add_clean_test(no_undefined_behaviour_in_preloaded_${lock} $<TARGET_FILE:contract>
    ENVIRONMENT LD_PRELOAD=$<TARGET_FILE:doorway_preload_ubsan> DOORWAY_LOCK=${lock})
endforeach()

# The linked library, under its own tests. Where those were left out, CMake has said so.
if(TARGET api_mutex)
  pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
  foreach(unit exclusion naming timestamps)
    add_variant(api_${unit} asan EXECUTABLE)
    add_clean_test(no_bad_access_in_api_${unit} $<TARGET_FILE:api_${unit}_asan>)
  endforeach()
  # This one checks that nothing replaces pthread_mutex_lock, and ASan does.
  add_variant(api_mutex ubsan EXECUTABLE)
  add_clean_test(no_undefined_behaviour_in_api_mutex $<TARGET_FILE:api_mutex_ubsan>)
endif()
