# One program for each header in peers/, so that no indirect call stands between a workload and its
# lock. Our own locks are measured by preloading libdoorway.so into the one for glibc.

if(CMAKE_CXX_COMPILER)
  find_package(absl QUIET)
endif()
find_library(NSYNC_LIBRARY nsync)
find_path(CK_INCLUDE_DIR ck_spinlock.h)
find_library(CRYPTO_LIBRARY crypto)
if(NOT absl_FOUND OR NOT NSYNC_LIBRARY OR NOT CK_INCLUDE_DIR OR NOT CRYPTO_LIBRARY)
  leave_out("the benchmark" g++ libabsl-dev libnsync-dev libck-dev libssl-dev)
  return()
endif()

add_library(bench_harness OBJECT main.c neighbours.c team.c waits.c work.c)
target_link_libraries(bench_harness PUBLIC m ${CMAKE_DL_LIBS} -pthread)

add_library(bench_abseil STATIC peers/abseil.cc)
target_link_libraries(bench_abseil PRIVATE absl::synchronization)
set(libraries_of_abseil bench_abseil)
set(libraries_of_nsync ${NSYNC_LIBRARY})

add_library(bench_empty MODULE empty.c)
set_target_properties(bench_empty PROPERTIES OUTPUT_NAME empty)

add_custom_target(bench_workloads)
add_dependencies(bench_workloads bench_empty)

function(add_workload family source peer)
  add_executable(${family}-${peer} ${source})
  target_compile_definitions(${family}-${peer} PRIVATE PEER="bench/workloads/peers/${peer}.h")
  target_include_directories(${family}-${peer} SYSTEM PRIVATE ${CK_INCLUDE_DIR})
  target_link_libraries(${family}-${peer} PRIVATE bench_harness ${libraries_of_${peer}} ${ARGN})
  add_dependencies(bench_workloads ${family}-${peer})
endfunction()

foreach(peer glibc glibc-adaptive glibc-pi nsync abseil ck-ticket ck-mcs)
  add_workload(workload workloads.c ${peer})
endforeach()
foreach(peer glibc nsync abseil)
  add_workload(readers readers.c ${peer})
endforeach()
add_workload(sweep sweep.c glibc)
add_workload(tie tie.c glibc)
add_workload(digest digest.c glibc ${CRYPTO_LIBRARY})

# What the driver needs to know about this build.
list(JOIN DOORWAY_LOCKS "\", \"" locks)
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/bench/build.json CONTENT "{
  \"version\": \"${PROJECT_VERSION}\",
  \"compiler\": \"${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}, $<CONFIG>\",
  \"locks\": [\"${locks}\"]
}
")
