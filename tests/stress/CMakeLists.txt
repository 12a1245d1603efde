add_executable(stress stress.c)
target_link_libraries(stress PRIVATE contract_support)

add_preloaded_test(stress.mix bare COMMAND stress 0.5 1)
foreach(lock IN LISTS DOORWAY_LOCKS)
  add_preloaded_test(stress.mix ${lock} COMMAND stress 0.6 1)
  add_preloaded_test(stress.without_membarrier ${lock} ENVIRONMENT DOORWAY_MEMBARRIER=0
    COMMAND stress 0.2 2)
endforeach()

add_executable(stress_rwlocks rwlocks.c)
target_link_libraries(stress_rwlocks PRIVATE contract_support)
foreach(lock bare ${DOORWAY_LOCKS})
  add_preloaded_test(stress.rwlocks ${lock} COMMAND stress_rwlocks 200 1)
endforeach()
add_preloaded_test(stress.rwlocks_without_membarrier fast-bakery ENVIRONMENT DOORWAY_MEMBARRIER=0
  COMMAND stress_rwlocks 300 2)
