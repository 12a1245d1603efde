# How the explorer, and the code that it explores, are compiled. docs/verification.md says why.

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  message(STATUS "No explorer: it runs on x86-64, whichever memory model it explores")
  return()
endif()

set(EXPLORER_COMMON -O2 -g1 -fno-pie -fno-stack-protector -fcf-protection=none -U_FORTIFY_SOURCE
    -Wno-missing-field-initializers -Wno-type-limits)
# For all code that runs on an explored thread, and for that whose accesses are explored too.
set(EXPLORER_ON_A_THREAD -pg -mfentry)
# Without inlining, dead values leave the stack sooner, and fewer equal states look different.
set(explored ${EXPLORER_ON_A_THREAD} -fsanitize=thread -fno-builtin -Os -fno-inline)
set(EXPLORED_BY_GCC ${explored} --param=tsan-instrument-func-entry-exit=0)
set(EXPLORED_BY_CLANG ${explored} "SHELL:-mllvm -tsan-instrument-read-before-write"
    "SHELL:-mllvm -tsan-instrument-func-entry-exit=0")
if(CMAKE_C_COMPILER_ID MATCHES Clang)
  set(EXPLORED ${EXPLORED_BY_CLANG})
else()
  set(EXPLORED ${EXPLORED_BY_GCC})
endif()
# So that each thread can have thread-local variables at addresses of its own.
set(EXPLORER_OWN_THREAD_LOCALS -mno-tls-direct-seg-refs)
set(EXPLORER_LINKING -no-pie -Wl,-z,now,--wrap=memcpy,--wrap=memset)

# For a whole folder, since the number of states depends on the code.
macro(ignore_the_build_type)
  set(CMAKE_C_FLAGS "")
  string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
  set(CMAKE_C_FLAGS_${build_type} "")
  set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
  set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
endmacro()

function(add_explorer_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_compile_options(${name} PRIVATE ${EXPLORER_COMMON})
  target_include_directories(${name} BEFORE PRIVATE ${PROJECT_SOURCE_DIR}/explorer/stand-ins)
endfunction()

# What of the core the explorer can run: the rest has a stand-in, or is of no use to a lock.
set(EXPLORABLE_SOURCES ${DOORWAY_CORE_SOURCES})
list(FILTER EXPLORABLE_SOURCES EXCLUDE REGEX
     "/(base/(kernel[a-z_]*|files|glob|text)|mutex/(yielding|trials))\\.c$")

add_subdirectory(explorer)
