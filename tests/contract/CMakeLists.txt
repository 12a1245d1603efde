# Three programs on one runner (support/runner.h):
#
#   contract           behaviours/  what glibc does; needs libc alone, and runs under an emulator
#   contract_hosts     hosts/       the same, with other libraries, processes and kernel features
#   contract_promises  promises/    what doorway does that glibc does not

find_library(JEMALLOC libjemalloc.so.2)
find_library(TCMALLOC libtcmalloc_minimal.so.4)
find_library(MIMALLOC NAMES mimalloc libmimalloc.so.2)

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(contract_support STATIC ${support})
set_target_properties(contract_support PROPERTIES POSITION_INDEPENDENT_CODE ON)

# add_contract_program(TARGET GLOB...)
function(add_contract_program target)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${target} ${sources})
  target_link_libraries(${target} PRIVATE contract_support)
endfunction()

# add_preloaded_test(NAME LOCK [PRELOAD LIBRARY...] [ENVIRONMENT SETTING...] COMMAND WORD...)
# The lock `bare` stands for no doorway at all.
function(add_preloaded_test name lock)
  cmake_parse_arguments(PARSE_ARGV 2 test "" "" "PRELOAD;ENVIRONMENT;COMMAND")
  if(NOT lock STREQUAL bare)
    list(APPEND test_ENVIRONMENT DOORWAY_LOCK=${lock})
    if(NOT test_PRELOAD)
      set(test_PRELOAD $<TARGET_FILE:doorway_preload>)
    endif()
  endif()
  list(JOIN test_PRELOAD ":" preload)
  add_test(NAME ${name}.${lock} COMMAND ${test_COMMAND})
  set_tests_properties(${name}.${lock} PROPERTIES
    TIMEOUT 300 ENVIRONMENT "LD_PRELOAD=${preload};${test_ENVIRONMENT}")
endfunction()

add_contract_program(contract behaviours/*.c)
add_contract_program(contract_promises promises/*.c)
target_link_libraries(contract_promises PRIVATE doorway::doorway
                      doorway_core) # for the table of locks
foreach(tool deny differential peer pinned probe rwlock_differential)
  add_contract_program(contract_${tool} tools/${tool}.c)
endforeach()
foreach(library early locker meddler plugin)
  add_library(contract_${library} SHARED libraries/${library}.c)
  target_link_libraries(contract_${library} PRIVATE contract_support)
  target_link_options(contract_${library} PRIVATE LINKER:--exclude-libs,ALL)
endforeach()
# Of the libraries that ask to be first, the loader obeys the last that it loads.
target_link_options(contract_early PRIVATE LINKER:-z,initfirst)
include(SmallLibrary.cmake)

set(doorway $<TARGET_FILE:doorway_preload>)
set(meddler $<TARGET_FILE:contract_meddler>)

foreach(lock bare glibc ${DOORWAY_LOCKS})
  add_preloaded_test(contract.behaviours ${lock} COMMAND contract)
endforeach()
add_preloaded_test(contract.promises bare COMMAND contract_promises order)

foreach(lock IN LISTS DOORWAY_LOCKS)
  add_preloaded_test(contract.without_membarrier ${lock}
    COMMAND contract_deny refuse membarrier $<TARGET_FILE:contract>)
  add_preloaded_test(contract.yield ${lock} ENVIRONMENT DOORWAY_WAIT=yield
    COMMAND contract -crowd -exclusion -fields -fork -leaving -lifetime -pairing -rwlock -thread
            -timed.null)
  # Spinners that outnumber the cores take a time slice a turn, so these have few threads.
  add_preloaded_test(contract.spin ${lock} ENVIRONMENT DOORWAY_WAIT=spin
    COMMAND contract brief type.every timed.lock cancel.async signal.waits condition.waits)
  add_preloaded_test(contract.promises ${lock} COMMAND contract_promises -index -remedy -thread_limit)
  add_preloaded_test(contract.remedies ${lock}
    ENVIRONMENT DOORWAY_ROUTES=mutex=glibc COMMAND contract_promises order)
  add_preloaded_test(contract.late_sandbox ${lock}
    ENVIRONMENT DOORWAY_MEMBARRIER=0 COMMAND contract_promises remedy.fences)
  add_preloaded_test(contract.indices ${lock} ENVIRONMENT DOORWAY_VERBOSE=1
    COMMAND contract_promises index -index.is_not_leaked_by_the_last_free)
  add_preloaded_test(contract.thread_limit ${lock} PRELOAD $<TARGET_FILE:doorway_small>
    COMMAND contract_promises thread_limit)
  add_preloaded_test(contract.indices_with_a_locking_free ${lock} PRELOAD ${doorway} ${meddler}
    ENVIRONMENT DOORWAY_VERBOSE=1 COMMAND contract_promises index.is_not_leaked)
endforeach()

add_test(NAME contract.differential COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/differential.sh
  $<TARGET_FILE:contract_differential> ${doorway} 1 8 ${DOORWAY_LOCKS})
add_test(NAME contract.rwlock_differential COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/differential.sh
  $<TARGET_FILE:contract_rwlock_differential> ${doorway} 1 6 bakery fast-bakery fast-tree)
add_preloaded_test(contract.rwlocks_switched_off fast-bakery ENVIRONMENT DOORWAY_RWLOCKS=0
  COMMAND contract_promises remedy.rwlock)
add_preloaded_test(contract.rwlocks_routed_to_glibc fast-bakery
  ENVIRONMENT DOORWAY_ROUTES=rwlock=glibc COMMAND contract_promises remedy.rwlock)
add_preloaded_test(contract.rwlocks_routed fast-bakery ENVIRONMENT DOORWAY_ROUTES=*=tree
  COMMAND contract rwlock)
add_preloaded_test(contract.rwlocks_of_both_kinds fast-bakery ENVIRONMENT DOORWAY_ROUTES=shared=glibc
  COMMAND contract rwlock)
add_test(NAME contract.options COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/options.sh
  ${doorway} $<TARGET_FILE:contract_probe> $<TARGET_FILE:contract_deny> ${DOORWAY_LOCKS})
add_test(NAME contract.address_space COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/address_space.sh
  ${doorway} $<TARGET_FILE:contract_probe>)
add_test(NAME contract.pinned_memory COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/pinned.sh
  $<TARGET_FILE:contract_pinned> ${doorway} ${DOORWAY_LOCKS})
set_tests_properties(contract.differential contract.rwlock_differential
  contract.options contract.address_space contract.pinned_memory
  PROPERTIES TIMEOUT 300)

if(NOT (CMAKE_CXX_COMPILER AND JEMALLOC AND TCMALLOC AND MIMALLOC))
  leave_out("the tests of hosts" g++ libjemalloc2 libtcmalloc-minimal4 libmimalloc-dev)
  return()
endif()

add_contract_program(contract_hosts hosts/*.c hosts/*.cpp)
target_link_libraries(contract_hosts PRIVATE contract_early)
target_link_options(contract_hosts PRIVATE LINKER:--export-dynamic-symbol=while_loading_plugin)
target_compile_definitions(contract_hosts PRIVATE
  PEER_PROGRAM="$<TARGET_FILE:contract_peer>" PLUGIN_LIBRARY="$<TARGET_FILE:contract_plugin>"
  LOCKER_LIBRARY="$<TARGET_FILE:contract_locker>")
add_dependencies(contract_hosts contract_locker contract_peer contract_plugin)

# The filter in hosts/sandbox.c allows the system calls that the manual lists, and no others.
set(manual ${PROJECT_SOURCE_DIR}/docs/compatibility.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
function(define_documented_calls name when)
  file(STRINGS ${manual} row REGEX "^\\| ${when}")
  string(REGEX MATCHALL "`[a-z_]+`" calls "${row}")
  list(TRANSFORM calls REPLACE "`(.*)`" "SYS_\\1")
  list(JOIN calls "," calls)
  set_property(SOURCE hosts/sandbox.c APPEND PROPERTY COMPILE_DEFINITIONS ${name}=${calls})
endfunction()
define_documented_calls(LOCK_CALLS "any lock call")
define_documented_calls(ROUTE_CALLS "a route's first look")

foreach(lock bare glibc ${DOORWAY_LOCKS})
  add_preloaded_test(contract.hosts ${lock} COMMAND contract_hosts -scale -stepping)
endforeach()
foreach(lock IN LISTS DOORWAY_LOCKS)
  add_preloaded_test(contract.hosts_without_membarrier ${lock}
    ENVIRONMENT DOORWAY_MEMBARRIER=0 COMMAND contract_hosts -abandoned -scale -stepping)
endforeach()
foreach(lock bare bakery fast-bakery)
  add_preloaded_test(contract.stepping ${lock} COMMAND contract_hosts stepping)
endforeach()

set(records ${CMAKE_CURRENT_BINARY_DIR}/records)
set(hard_hosts stepping.stranger stopped full_memory sandbox.documented)
add_preloaded_test(contract.hosts_under_a_profile glibc ENVIRONMENT DOORWAY_PROFILE=${records}
  COMMAND contract_hosts ${hard_hosts})
add_preloaded_test(contract.hosts_under_a_profile fast-bakery ENVIRONMENT DOORWAY_PROFILE=${records}
  COMMAND contract_hosts ${hard_hosts} abandoned)
set_tests_properties(contract.hosts_under_a_profile.glibc contract.hosts_under_a_profile.fast-bakery
  PROPERTIES FIXTURES_REQUIRED records)
add_test(NAME contract.records_are_removed COMMAND ${CMAKE_COMMAND} -E rm -rf ${records})
set_tests_properties(contract.records_are_removed PROPERTIES FIXTURES_CLEANUP records)
add_preloaded_test(contract.hosts_routed_to_glibc bakery ENVIRONMENT DOORWAY_ROUTES=*=glibc
  COMMAND contract_hosts ${hard_hosts} abandoned)
add_preloaded_test(contract.behaviours_routed_to_glibc bakery ENVIRONMENT DOORWAY_ROUTES=*=glibc
  COMMAND contract fields leaving rwlock timed)
# One at a time: a few of these together use up the 32,768 thread ids of a small machine.
foreach(lock bare ${DOORWAY_LOCKS})
  add_preloaded_test(contract.scale ${lock} COMMAND contract_hosts scale)
  set_tests_properties(contract.scale.${lock} PROPERTIES RESOURCE_LOCK thread_ids)
endforeach()

# add_allocator_tests(NAME LIBRARY)
function(add_allocator_tests name library)
  set(run ENVIRONMENT CONTRACT_ALLOCATOR=${name} COMMAND contract_hosts allocator loader)
  add_preloaded_test(contract.${name} bare PRELOAD ${library} ${run})
  foreach(lock IN LISTS DOORWAY_LOCKS)
    add_preloaded_test(contract.${name}_first ${lock} PRELOAD ${library} ${doorway} ${run})
    add_preloaded_test(contract.${name}_last ${lock} PRELOAD ${doorway} ${library} ${run})
  endforeach()
  # Without the early library doorway starts first, as it does in most hosts.
  set(run COMMAND contract fork. thread. c11.)
  add_preloaded_test(contract.${name}_first_in_a_plain_host fast-bakery
    PRELOAD ${library} ${doorway} ${run})
  add_preloaded_test(contract.${name}_last_in_a_plain_host fast-bakery
    PRELOAD ${doorway} ${library} ${run})
endfunction()

add_allocator_tests(jemalloc ${JEMALLOC})
add_allocator_tests(tcmalloc ${TCMALLOC})
add_allocator_tests(mimalloc ${MIMALLOC})
add_allocator_tests(meddler ${meddler})
