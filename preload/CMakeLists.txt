file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(doorway_preload SHARED ${sources})
set_target_properties(doorway_preload PROPERTIES
  OUTPUT_NAME doorway
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  C_VISIBILITY_PRESET hidden)
target_link_libraries(doorway_preload PRIVATE doorway_insight)

# initfirst: start before other libraries' constructors can take keys or start threads.
# now: lazy binding would take the loader's locks, and much stack, on a lock path.
# hash-style: the library reads its own table of symbols.
target_link_options(doorway_preload PRIVATE
  LINKER:-z,initfirst LINKER:-z,now LINKER:-z,nodelete LINKER:-z,defs LINKER:--hash-style=gnu)
