if(PKG_CONFIG_FOUND)
  pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
endif()
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
find_program(GROFF groff)
if(NOT TARGET doorway OR NOT CMOCKA_FOUND OR NOT SYSTEM_PYTHON OR NOT GROFF)
  leave_out("the command's tests" libcmocka-dev python3 groff-base "and the command's packages")
  return()
endif()

foreach(unit axis escape statistics streams units)
  add_executable(cli_${unit} ${unit}.c)
  target_link_libraries(cli_${unit} PRIVATE doorway_cli PkgConfig::CMOCKA)
  add_test(NAME cli.${unit} COMMAND cli_${unit})
  set_tests_properties(cli.${unit} PROPERTIES TIMEOUT 60)
endforeach()

add_executable(cli_counter counter.c)
add_executable(cli_static_counter counter.c)
target_link_options(cli_static_counter PRIVATE -static)

set(environment
    COMMAND_UNDER_TEST=$<TARGET_FILE:doorway>
    COUNTER=$<TARGET_FILE:cli_counter>
    STATIC_COUNTER=$<TARGET_FILE:cli_static_counter>)
foreach(behaviour bad_input bench client compare compare_results compare_stopping help run)
  add_test(NAME cli.${behaviour}
           COMMAND ${SYSTEM_PYTHON} -B -m unittest test_${behaviour}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(cli.${behaviour} PROPERTIES TIMEOUT 300 ENVIRONMENT "${environment}")
endforeach()
