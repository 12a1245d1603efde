# What lies below the three doors. Sources are globbed so that a new lock needs no line here.

# doorway_core: the locks, the indices and the mutex.
file(GLOB_RECURSE DOORWAY_CORE_SOURCES CONFIGURE_DEPENDS base/*.c locks/*.c idmap/*.c mutex/*.c)
add_library(doorway_core STATIC ${DOORWAY_CORE_SOURCES})

# doorway_insight: what tells one mutex from another, for routes and profiles.
file(GLOB DOORWAY_INSIGHT_SOURCES CONFIGURE_DEPENDS symbols/*.c routes/*.c profiler/*.c)
add_library(doorway_insight STATIC ${DOORWAY_INSIGHT_SOURCES})
target_link_libraries(doorway_insight PUBLIC doorway_core)

set_target_properties(doorway_core doorway_insight PROPERTIES
                      POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)

# DOORWAY_ALGORITHMS: the plain names in the table. DOORWAY_LOCKS: those and their fast- forms.
set(table ${PROJECT_SOURCE_DIR}/locks/table.def)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(STRINGS ${table} DOORWAY_ALGORITHMS REGEX "^LOCK\\(")
list(TRANSFORM DOORWAY_ALGORITHMS REPLACE "^LOCK\\(\"([^\"]+)\".*" "\\1")
list(TRANSFORM DOORWAY_ALGORITHMS PREPEND "fast-" OUTPUT_VARIABLE DOORWAY_LOCKS)
list(PREPEND DOORWAY_LOCKS ${DOORWAY_ALGORITHMS})
