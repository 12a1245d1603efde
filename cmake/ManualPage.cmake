# cmake -DPAGE=FILE -DCOPY=FILE -P ManualPage.cmake
#
# Copies a page for the installed manual, which has the README and the licence beside the other
# pages, and no source.
file(READ ${PAGE} text)

if(PAGE STREQUAL README.md) # make its links start from docs/, like the others'
  string(REGEX REPLACE "]\\(([^#):][^):]*)\\)" "](../\\1)" text "${text}")
  string(REPLACE "](../docs/" "](" text "${text}")
  string(REPLACE "=\"docs/" "=\"" text "${text}")
endif()
string(REPLACE "](../README.md" "](README.md" text "${text}")
string(REPLACE "](../LICENSE" "](copyright" text "${text}")

# A link into the source becomes its words, with the path unless they name a file already.
set(into_source "]\\(\\.\\./([^)]*)\\)")
string(REGEX REPLACE "\\[(`[^`]*[./][^`]*`)${into_source}" "\\1" text "${text}")
string(REGEX REPLACE "\\[([^][]*)${into_source}" "\\1 (`\\2`)" text "${text}")

file(WRITE ${COPY} "${text}")
