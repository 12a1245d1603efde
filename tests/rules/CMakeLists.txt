# The rules of the design that a build can check.
function(add_rule name script)
  add_test(NAME rules.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(rules.${name} PROPERTIES TIMEOUT 120)
endfunction()

add_rule(build_refuses_read_modify_write loads_and_stores.sh source ${CMAKE_C_COMPILER})
add_rule(algorithms_compile_to_loads_and_stores loads_and_stores.sh code ${CMAKE_C_COMPILER})
add_rule(library_exports_only_what_it_interposes symbols.sh exports $<TARGET_FILE:doorway_preload>)
add_rule(library_needs_libc_alone symbols.sh imports $<TARGET_FILE:doorway_preload>)
add_rule(busy_globals_share_no_cache_line cache_lines.sh $<TARGET_FILE:doorway_preload>)

find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
if(NOT SYSTEM_PYTHON)
  leave_out("the tests of includes and links" python3)
  return()
endif()
add_rule(includes_point_one_way includes.py directions)
add_rule(no_modules_include_each_other includes.py circles)
add_rule(manual_has_no_dead_link links.py README.md docs)
