# doorway beside other ways to reach glibc's functions, and beside other interposers.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
find_program(GCC gcc)
find_program(CLANG clang)
find_program(MUSL_GCC musl-gcc)
find_library(FAKETIME libfaketime.so.1 PATH_SUFFIXES faketime)
if(NOT (TARGET doorway AND SYSTEM_PYTHON AND GCC AND CLANG AND MUSL_GCC AND FAKETIME)
   OR CMAKE_CROSSCOMPILING)
  leave_out("the tests of interposition" python3 gcc clang libclang-rt-dev libfaketime musl-tools
            "and the command's packages")
  return()
endif()

foreach(program deadlines lookups own_file sealed turns)
  add_executable(interposition_${program} ${program}.c)
  set_target_properties(interposition_${program} PROPERTIES OUTPUT_NAME ${program})
endforeach()
foreach(library old_loader player wrapper)
  add_library(interposition_${library} MODULE ${library}.c)
  set_target_properties(interposition_${library} PROPERTIES OUTPUT_NAME ${library})
endforeach()
target_link_libraries(interposition_own_file PRIVATE contract_support)
target_sources(interposition_turns PRIVATE player.c)
target_link_options(interposition_old_loader PRIVATE LINKER:-z,initfirst)

# The same calls, bound by the loader at start-up.
add_executable(interposition_bound_deadlines deadlines.c)
set_target_properties(interposition_bound_deadlines PROPERTIES OUTPUT_NAME bound_deadlines)
target_link_options(interposition_bound_deadlines PRIVATE LINKER:-z,now LINKER:-z,relro)

set(environment COMMAND_UNDER_TEST=$<TARGET_FILE:doorway> BUILT=${CMAKE_CURRENT_BINARY_DIR}
                GCC=${GCC} CLANG=${CLANG} MUSL_GCC=${MUSL_GCC} LIBFAKETIME=${FAKETIME})
foreach(kind Lookups Sanitizers FakedTime HostsFiles OldLoader)
  string(REGEX REPLACE "(.)([A-Z])" "\\1_\\2" name ${kind})
  string(TOLOWER interposition.${name} name)
  add_test(NAME ${name} COMMAND ${SYSTEM_PYTHON} -B -m unittest test_interposition.${kind}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 ENVIRONMENT "${environment}")
endforeach()
