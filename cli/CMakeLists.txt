# commands/NAME.c defines command_NAME. The table of them is made here.
file(GLOB command_files CONFIGURE_DEPENDS commands/*.c)
set(declarations "")
set(entries "")
foreach(file IN LISTS command_files)
  cmake_path(GET file STEM name)
  string(APPEND declarations "extern const struct command command_${name};\n")
  string(APPEND entries "&command_${name}, ")
endforeach()
file(CONFIGURE OUTPUT command_table.c CONTENT [[
#include "cli/command.h"

${declarations}
const struct command *const commands[] = {${entries}NULL};
]])

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(norkit ${sources} ${CMAKE_CURRENT_BINARY_DIR}/command_table.c)
set_target_properties(norkit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(norkit PRIVATE norkit_host)
if(NORKIT_INSTALL)
  install(TARGETS norkit)
  install(FILES completion.bash RENAME norkit
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()
if(NORKIT_INSTALL AND NOT CMAKE_CROSSCOMPILING)
  set(page ${CMAKE_CURRENT_BINARY_DIR}/norkit.1)
  add_custom_command(TARGET norkit POST_BUILD BYPRODUCTS ${page} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DNORKIT=$<TARGET_FILE:norkit> -DVERSION=${PROJECT_VERSION}
            -DOUT=${page} -P ${CMAKE_CURRENT_SOURCE_DIR}/manual.cmake)
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
