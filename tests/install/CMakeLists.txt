add_test(NAME install.a_subproject_leaves_its_parent_alone COMMAND
  ${CMAKE_CTEST_COMMAND} --build-and-test ${CMAKE_CURRENT_SOURCE_DIR}/parent parent
  --build-generator ${CMAKE_GENERATOR} --build-target parent --build-noclean
  --build-options -DCMAKE_C_COMPILER=${CMAKE_C_COMPILER} -DCMAKE_BUILD_TYPE= -DCMAKE_C_FLAGS=
  --test-command parent bakery)
set_tests_properties(install.a_subproject_leaves_its_parent_alone PROPERTIES TIMEOUT 600)

foreach(tool git dpkg-deb dpkg-shlibdeps file python3)
  find_program(${tool}_PROGRAM ${tool})
  if(NOT ${tool}_PROGRAM OR NOT TARGET doorway)
    leave_out("the test of installing" git dpkg-dev file python3 "and the command's packages")
    return()
  endif()
endforeach()

add_test(NAME install.works_from_a_moved_prefix_and_the_package
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${PROJECT_SOURCE_DIR} ${CMAKE_COMMAND}
                 ${CMAKE_CPACK_COMMAND})
set_tests_properties(install.works_from_a_moved_prefix_and_the_package PROPERTIES TIMEOUT 600)
