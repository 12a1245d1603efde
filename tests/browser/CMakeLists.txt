# The saved pages, in a real browser.

find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
find_program(CHROMEDRIVER chromedriver)
if(NOT TARGET doorway OR NOT SYSTEM_PYTHON OR NOT CHROMEDRIVER)
  leave_out("the tests in a browser" chromium chromium-driver python3-selenium
            "and the command's packages")
  return()
endif()

file(GLOB tests CONFIGURE_DEPENDS test_*.py)
if(NOT TARGET kit_explorer)
  list(FILTER tests EXCLUDE REGEX "/test_stepper.py$")
endif()
set(environment
    PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli
    COMMAND_UNDER_TEST=$<TARGET_FILE:doorway>
    COUNTER=
    STATIC_COUNTER=)
foreach(test IN LISTS tests)
  cmake_path(GET test STEM module)
  string(REPLACE test_ browser. name ${module})
  add_test(NAME ${name} COMMAND ${SYSTEM_PYTHON} -B -m unittest ${module}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
endforeach()
