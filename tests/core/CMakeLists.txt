if(PKG_CONFIG_FOUND)
  pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
endif()
if(NOT CMOCKA_FOUND)
  leave_out("the core's unit tests" pkg-config libcmocka-dev)
  return()
endif()

function(add_core_test name)
  add_executable(core_${name} ${ARGN})
  target_link_libraries(core_${name} PRIVATE doorway_core PkgConfig::CMOCKA)
  add_test(NAME core.${name} COMMAND core_${name})
  set_tests_properties(core.${name} PROPERTIES TIMEOUT 120)
endfunction()

add_core_test(indices indices.c)
add_core_test(lobby lobby.c)

# The grid is what keeps threads apart: with one that stops everybody at cell 0, that test fails.
add_core_test(lobby_fails_on_a_broken_grid lobby.c broken_grid.c)
set_tests_properties(core.lobby_fails_on_a_broken_grid PROPERTIES
                     PASS_REGULAR_EXPRESSION "FAILED  . a_second_thread_waits_outside")
