# Routes and profiles leave the contract as it is. The library has UBSan where it can.
set(records ${CMAKE_CURRENT_BINARY_DIR}/contract-records)
set(ubsan doorway_preload_ubsan)
set(library $<TARGET_FILE:$<IF:$<TARGET_EXISTS:${ubsan}>,${ubsan},doorway_preload>>)

# add_contract_test(NAME VARIABLE=VALUE... PROGRAM [ARGUMENT...])
function(add_contract_test name)
  add_test(NAME profile.${name} COMMAND env LD_PRELOAD=${library} ${ARGN})
  set_tests_properties(profile.${name} PROPERTIES TIMEOUT 600 FIXTURES_REQUIRED contract_records)
endfunction()

set(contract $<TARGET_FILE:contract>)
set(profiling DOORWAY_PROFILE=${records})
foreach(lock bakery fast-bakery glibc)
  add_contract_test(contract_holds_on_${lock} DOORWAY_LOCK=${lock} ${profiling} ${contract})
endforeach()
add_contract_test(contract_holds_for_routed_mutexes
                  DOORWAY_LOCK=bakery DOORWAY_ROUTES=*=fast-tree ${contract})
add_contract_test(contract_holds_for_mutexes_left_to_glibc
                  DOORWAY_LOCK=glibc DOORWAY_ROUTES=none=tree ${contract})
add_contract_test(bakery_keeps_its_order
                  DOORWAY_LOCK=bakery ${profiling} $<TARGET_FILE:contract_promises> order)
add_contract_test(readers_do_not_starve_a_writer DOORWAY_LOCK=fast-bakery ${profiling}
                  $<TARGET_FILE:contract_promises> rwlock.short_readers)
if(TARGET contract_hosts)
  add_contract_test(hosts_work DOORWAY_LOCK=fast-bakery DOORWAY_ROUTES=none=tree ${profiling}
                    $<TARGET_FILE:contract_hosts> -scale -stepping) # tests/contract steps under a profile
endif()
add_test(NAME profile.remove_contract_records COMMAND rm -rf ${records})
set_tests_properties(profile.remove_contract_records PROPERTIES FIXTURES_CLEANUP contract_records)

if(NOT TARGET cli_counter OR NOT CMAKE_CXX_COMPILER)
  leave_out("the tests of routes and profiles" g++ "and the packages of the command's tests")
  return()
endif()

# The hosts have lines, and their own optimisation, in every type of build.
function(add_host name optimisation source)
  add_executable(profile_${name} hosts/${source} hosts/staging.c)
  set_target_properties(profile_${name} PROPERTIES OUTPUT_NAME ${name})
  target_compile_options(profile_${name} PRIVATE -g ${optimisation})
endfunction()

add_host(server -O2 server.c)
add_host(culprits -O2 culprits.c)
add_host(hangs -O2 hangs.c)
add_host(waits -O2 waits.c)
add_host(planted -O2 planted.c)
add_host(orders -O0 orders.c)
add_host(bad_frames -O0 bad_frames.c)
add_host(wrapped_O0 -O0 wrapped.c)
add_host(wrapped_O2 -O2 wrapped.c)
add_host(shop_O0 -O0 shop.cpp)
add_host(shop_O2 -O2 shop.cpp)
add_library(profile_plugin MODULE hosts/plugin.c)
set_target_properties(profile_plugin PROPERTIES OUTPUT_NAME plugin)

# They use the harness of the command's tests.
set(environment
    PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli
    COMMAND_UNDER_TEST=$<TARGET_FILE:doorway>
    COUNTER=$<TARGET_FILE:cli_counter>
    STATIC_COUNTER=$<TARGET_FILE:cli_static_counter>
    COMPILER=${CMAKE_C_COMPILER}
    HOSTS=${CMAKE_CURRENT_BINARY_DIR})
foreach(behaviour baseline blame deadlocks gains lock_order measuring names reading routes stacks
        verdicts waits)
  add_test(NAME profile.${behaviour}
           COMMAND ${SYSTEM_PYTHON} -B -m unittest test_${behaviour}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(profile.${behaviour} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
endforeach()

pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
add_executable(profile_frame_rules frame_rules.c)
target_link_libraries(profile_frame_rules PRIVATE doorway_cli PkgConfig::CMOCKA)
add_test(NAME profile.frame_rules COMMAND profile_frame_rules)
add_executable(profile_quotas quotas.c)
target_link_libraries(profile_quotas PRIVATE doorway_cli PkgConfig::CMOCKA)
add_test(NAME profile.quotas COMMAND profile_quotas)

set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_QUIET ON)
set(CMAKE_REQUIRED_LINK_OPTIONS ${sanitize})
check_c_source_compiles("int main(void) { return 0; }" can_fuzz_parsers)
if(NOT can_fuzz_parsers)
  unset(can_fuzz_parsers CACHE) # look again next time
  leave_out("the fuzzing of routes and records" libclang-rt-dev)
  return()
endif()
set(parsers base/glob.c base/text.c symbols/cxx_name.c symbols/rust_name.c
    symbols/plain_name.c symbols/symbols.c symbols/wrappers.c
    routes/route_list.c analysis/record.c)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/)
add_executable(profile_parsers parsers.c ${parsers})
target_compile_definitions(profile_parsers PRIVATE
                           FIXTURE="${CMAKE_CURRENT_SOURCE_DIR}/version-1.record")
target_compile_options(profile_parsers PRIVATE -O1 -fno-pie ${sanitize})
target_link_options(profile_parsers PRIVATE -no-pie ${sanitize})
target_link_libraries(profile_parsers PRIVATE doorway_cli PkgConfig::CMOCKA)
add_test(NAME profile.parsers COMMAND ${PROJECT_SOURCE_DIR}/tests/sanitizers/fixed-layout
                                      $<TARGET_FILE:profile_parsers>)
set_tests_properties(profile.parsers PROPERTIES TIMEOUT 300 ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
