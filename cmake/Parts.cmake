# The library needs libc alone. Every other part checks for its packages and, without them, says so:
#
#   if(NOT JANSSON_FOUND)
#     leave_out("the doorway command" libjansson-dev)
#     return()
#   endif()

find_package(PkgConfig QUIET)

function(leave_out part)
  list(JOIN ARGN " " packages)
  if(DOORWAY_REQUIRE_ALL)
    message(SEND_ERROR "Cannot build ${part}. Install: ${packages}")
  else()
    message(STATUS "Leaving out ${part}. To build it, install: ${packages}")
  endif()
endfunction()
