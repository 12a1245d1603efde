# simulated_core: the shipped core, compiled against stand_in/stdatomic.h. The linker sends its
# calls to the kernel to stand_ins.c.

add_library(simulated_core OBJECT caches.c cores.c stand_ins.c threads.c ${DOORWAY_CORE_SOURCES})
target_include_directories(simulated_core SYSTEM BEFORE PUBLIC stand_in)
# A fortified longjmp refuses to change stacks, and so does a shadow stack.
target_compile_options(simulated_core PUBLIC -U_FORTIFY_SOURCE -fcf-protection=none)
# The core hashes addresses, so they have to be the same in every run.
target_link_options(simulated_core INTERFACE -no-pie)

set(source ${CMAKE_CURRENT_SOURCE_DIR}/stand_ins.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
file(STRINGS ${source} replaced REGEX "^STAND_IN\\(")
list(TRANSFORM replaced REPLACE "^STAND_IN\\([^,]+, ([a-z_]+).*" "LINKER:--wrap=\\1")
target_link_options(simulated_core INTERFACE ${replaced})

add_executable(simulate main.c)
target_link_libraries(simulate PRIVATE simulated_core)
