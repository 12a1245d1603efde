# doorway_small: the preload with a limit on live threads that a test can reach. Most machines
# cannot start as many threads as the real limit.
set(small_limit 32)

set(real_tuning ${PROJECT_SOURCE_DIR}/base/tuning.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${real_tuning})
file(READ ${real_tuning} tuning)
string(REGEX REPLACE " THREAD_LIMIT = [0-9]+" " THREAD_LIMIT = ${small_limit}" tuning "${tuning}")
file(CONFIGURE OUTPUT small/base/tuning.h CONTENT "${tuning}" @ONLY)

get_target_property(preload_sources doorway_preload SOURCES)
get_target_property(preload_link_options doorway_preload LINK_OPTIONS)
add_library(doorway_small SHARED ${preload_sources} ${DOORWAY_INSIGHT_SOURCES} ${DOORWAY_CORE_SOURCES})
set_target_properties(doorway_small PROPERTIES C_VISIBILITY_PRESET hidden EXPORT_COMPILE_COMMANDS OFF)
target_include_directories(doorway_small BEFORE PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/small)
target_link_options(doorway_small PRIVATE ${preload_link_options})

target_compile_definitions(contract_promises PRIVATE SMALL_THREAD_LIMIT=${small_limit})
