ignore_the_build_type()

file(GLOB engine CONFIGURE_DEPENDS explorer.c engine/*.c stand-ins/*.c)
add_explorer_objects(explorer_engine ${engine})
file(GLOB foreign CONFIGURE_DEPENDS foreign/*.c)
set_source_files_properties(engine/hooks.c stand-ins/kernel.c stand-ins/pthread.c ${foreign}
                            PROPERTIES COMPILE_OPTIONS "${EXPLORER_ON_A_THREAD}")

# All that `doorway check` links with a lock's file.
set(under_a_lock ${EXPLORABLE_SOURCES})
list(FILTER under_a_lock INCLUDE REGEX "/(base/[a-z_]*|locks/peterson)\\.c$")
add_explorer_objects(explorer_entrants entrants.c watch.c ${under_a_lock})
target_compile_options(explorer_entrants PRIVATE ${EXPLORED} ${EXPLORER_OWN_THREAD_LOCALS})
add_explorer_objects(explorer_checker checker.c chart.c ${engine} ${foreign})
foreach(part explorer_checker explorer_entrants)
  target_compile_definitions(${part} PRIVATE EXPLORER_IS_ROOMY)
endforeach()
add_library(kit_explorer STATIC $<TARGET_OBJECTS:explorer_checker> $<TARGET_OBJECTS:explorer_entrants>)
