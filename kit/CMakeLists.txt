# The kit: all that the command needs to build a user's lock and to show the locks at work. It lies
# in kit/ beside a built command, and in the library folder's doorway/ once installed.

if(NOT TARGET doorway)
  return()
endif()
set(kit ${CMAKE_CURRENT_BINARY_DIR})
set(installed_kit ${CMAKE_INSTALL_LIBDIR}/doorway)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     ../base/*.h ../locks/* ../idmap/bouncer.h watch.c seats.h copy.c plain*
     table/locks/table.def ../explorer/operation.h
     ../explorer/stand-ins/*.h ../explorer/stand-ins/base/*.h ../explorer/flawed/*.c
     ../examples/locks/*.c)
list(TRANSFORM sources PREPEND ${kit}/source/ OUTPUT_VARIABLE copies)
foreach(source copy IN ZIP_LISTS sources copies)
  add_custom_command(OUTPUT ${copy} DEPENDS ${PROJECT_SOURCE_DIR}/${source} COMMENT "" VERBATIM
                     COMMAND ${CMAKE_COMMAND} -E copy ${PROJECT_SOURCE_DIR}/${source} ${copy})
  cmake_path(GET source PARENT_PATH folder)
  install(FILES ${copy} DESTINATION ${installed_kit}/source/${folder})
endforeach()
add_custom_target(doorway_kit DEPENDS ${copies})
add_dependencies(doorway doorway_kit)

# A file of options for the user's compiler, which reads it as @NAME.
function(add_kit_flags name)
  list(JOIN ARGN "\n" flags)
  string(REPLACE "SHELL:" "" flags "${flags}")
  string(REPLACE "LINKER:" "-Wl," flags "${flags}")
  file(GENERATE OUTPUT ${kit}/${name} CONTENT "${flags}\n")
  install(FILES ${kit}/${name} DESTINATION ${installed_kit})
endfunction()

function(add_to_kit target name)
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        ARCHIVE_OUTPUT_DIRECTORY ${kit} RUNTIME_OUTPUT_DIRECTORY ${kit})
  add_dependencies(doorway_kit ${target})
  install(TARGETS ${target} DESTINATION ${installed_kit})
endfunction()

# libdoorway.so, but for its table of locks.
add_library(kit_preload STATIC $<TARGET_OBJECTS:doorway_preload> $<TARGET_OBJECTS:doorway_insight>
            "$<FILTER:$<TARGET_OBJECTS:doorway_core>,EXCLUDE,/locks/table[.]c[.]o$>")
set_target_properties(kit_preload PROPERTIES LINKER_LANGUAGE C)
add_dependencies(kit_preload doorway_preload)
add_to_kit(kit_preload preload)
get_target_property(linking doorway_preload LINK_OPTIONS)
add_kit_flags(preload.flags -shared -Wl,-soname,libdoorway.so ${linking})

# For objcopy: where a lock's calls go instead.
function(add_kit_renamings name prefix)
  list(TRANSFORM ARGN REPLACE "(.+)" "--redefine-sym=\\1=${prefix}\\1" OUTPUT_VARIABLE renamings)
  add_kit_flags(${name} ${renamings})
endfunction()

set(printing printf fprintf puts fputs putchar fputc fwrite fflush)
add_kit_renamings(silenced.flags silenced_ ${printing})

if(TARGET kit_explorer)
  add_to_kit(kit_explorer explorer)
  add_kit_renamings(explored-calls.flags explored_ ${printing} __assert_fail abort exit malloc calloc
                    aligned_alloc free rand random sched_yield thrd_yield usleep nanosleep sleep)
  add_kit_flags(explorer.flags ${EXPLORER_LINKING})
  # A step's line is found from its return address, so no two calls may be merged.
  set(common ${EXPLORER_COMMON} ${EXPLORER_OWN_THREAD_LOCALS} -fno-optimize-sibling-calls
      -DEXPLORER_IS_ROOMY)
  add_kit_flags(explored-gcc.flags ${common} ${EXPLORED_BY_GCC} -fno-crossjumping
                -fno-tree-tail-merge -fno-ipa-icf)
  # The last keeps clang from passing over a write to part of a local whose address gets out.
  add_kit_flags(explored-clang.flags ${common} ${EXPLORED_BY_CLANG}
                "-mllvm -enable-tail-merge=false" "-mllvm -simplifycfg-sink-common=false"
                "-mllvm -capture-tracking-max-uses-to-explore=0")
endif()

add_executable(kit_contenders contenders.c)
target_link_options(kit_contenders PRIVATE -pthread)
add_to_kit(kit_contenders contenders)

# The benchmark's loads for a pthread mutex.
set(workload main.c neighbours.c team.c waits.c work.c workloads.c)
list(TRANSFORM workload PREPEND ${PROJECT_SOURCE_DIR}/bench/workloads/)
add_executable(kit_workload ${workload})
target_compile_definitions(kit_workload PRIVATE PEER="bench/workloads/peers/glibc.h")
target_link_libraries(kit_workload PRIVATE m ${CMAKE_DL_LIBS} -pthread)
add_to_kit(kit_workload workload)

add_executable(kit_walkers walkers.c)
target_link_libraries(kit_walkers PRIVATE doorway_core)
target_link_options(kit_walkers PRIVATE -pthread LINKER:--wrap=grid_walk)
add_to_kit(kit_walkers walkers)

# The user's compiler builds these. Ours does so only to warn.
add_library(kit_watch OBJECT watch.c copy.c plain.c)
target_compile_definitions(kit_watch PRIVATE OWN_FILE="mine.c" OWN_FIXED_SIZE=3
                           OWN_SIZE_PER_THREAD=1 OWN_MAX_THREADS=2 OWN_PROMISE=0
                           OWN_WATCHED=1 OWN_WITHDRAWS=0 OWN_COPIED=1)
