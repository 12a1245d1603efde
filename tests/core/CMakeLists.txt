if(PKG_CONFIG_FOUND)
  pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
endif()
if(NOT CMOCKA_FOUND)
  leave_out("the core's unit tests" pkg-config libcmocka-dev)
  return()
endif()

add_library(core_unit STATIC unit.c)
target_link_libraries(core_unit PUBLIC PkgConfig::CMOCKA)

function(add_core_test name core)
  add_executable(core_${name} ${ARGN})
  target_link_libraries(core_${name} PRIVATE ${core} core_unit)
  add_test(NAME core.${name} COMMAND core_${name})
  set_tests_properties(core.${name} PROPERTIES TIMEOUT 120)
endfunction()

add_core_test(indices doorway_core indices.c)
add_core_test(lobby doorway_core lobby.c)
add_core_test(table doorway_core table.c)
add_core_test(trials doorway_core trials.c)
target_link_options(core_trials PRIVATE LINKER:--wrap=current_processor)
add_core_test(taking simulated_core taking.c)
add_core_test(slices simulated_core slices.c)
target_link_options(core_slices PRIVATE LINKER:--wrap=lane_of_this_processor,--wrap=changes_the_lanes)

# The grid is what keeps threads apart: with one that stops everybody at cell 0, that test fails.
add_core_test(lobby_fails_on_a_broken_grid doorway_core lobby.c broken_grid.c)
set_tests_properties(core.lobby_fails_on_a_broken_grid PROPERTIES
                     PASS_REGULAR_EXPRESSION "FAILED  . a_second_thread_waits_outside")
