# What `cmake --install` and `cpack -G DEB` hold; api/ adds its own files. The command finds the
# library by a path relative to itself, so a prefix may be moved.

install(TARGETS doorway_preload)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} REGEX "/docs/[^/]*\\.md$" EXCLUDE)
file(GLOB pages CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} README.md docs/*.md)
list(TRANSFORM pages REPLACE "^docs/" "" OUTPUT_VARIABLE copies)
list(TRANSFORM copies PREPEND ${PROJECT_BINARY_DIR}/manual/)
foreach(page copy IN ZIP_LISTS pages copies)
  add_custom_command(OUTPUT ${copy} DEPENDS ${page} cmake/ManualPage.cmake VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DPAGE=${page} -DCOPY=${copy} -P cmake/ManualPage.cmake
                     WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
add_custom_target(doorway_manual ALL DEPENDS ${copies})
install(FILES ${copies} DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(NOT TARGET doorway)
  return()
endif()

install(TARGETS doorway)
install(FILES cli/help/completion.bash RENAME doorway
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

if(CMAKE_CROSSCOMPILING)
  message(STATUS "Leaving out the man page, which is made by running the command")
else()
  add_custom_command(OUTPUT doorway.1 DEPENDS doorway cli/help/doorway.1.in cli/help/man_page.sh VERBATIM
                     COMMAND ${PROJECT_SOURCE_DIR}/cli/help/man_page.sh $<TARGET_FILE:doorway> doorway.1)
  add_custom_target(man_page ALL DEPENDS doorway.1)
  install(FILES ${PROJECT_BINARY_DIR}/doorway.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  return() # the package is the parent's
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The doorway authors")
set(CPACK_PACKAGE_DESCRIPTION
"doorway replaces the pthread mutexes of an unmodified program with Bakery,
Filter and the other locks that need only loads and stores. It compares them
with glibc's mutex, and finds the mutexes that a program waits for.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS # whatever the umask
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc | clang, libc6-dev, binutils") # for users' own locks
include(CPack)
