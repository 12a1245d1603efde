# libdoorway-locks.so, the library to link. libdoorway.so is the one to preload.
add_library(doorway_api SHARED exclusion.c mutex.c naming.c rwlock.c start.c timestamps.c)
add_library(doorway::doorway ALIAS doorway_api)
set_target_properties(doorway_api PROPERTIES
  OUTPUT_NAME doorway-locks
  EXPORT_NAME doorway
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  PUBLIC_HEADER doorway.h
  C_VISIBILITY_PRESET hidden)
target_include_directories(doorway_api INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_link_libraries(doorway_api PRIVATE doorway_core)

# nodelete: threads give back their indices through our code, even after a dlclose.
target_link_options(doorway_api PRIVATE LINKER:-z,now LINKER:-z,nodelete LINKER:-z,defs)

file(RELATIVE_PATH includedir_from_libdir
     ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(doorway.pc.in doorway.pc @ONLY)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(doorway-config-version.cmake COMPATIBILITY SameMajorVersion)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/doorway)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
install(TARGETS doorway_api EXPORT doorway INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT doorway NAMESPACE doorway:: FILE doorway-targets.cmake DESTINATION ${package_dir})
install(FILES doorway-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/doorway-config-version.cmake
        DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/doorway.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
