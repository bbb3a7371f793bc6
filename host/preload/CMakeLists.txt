# The library that `norkit exec` loads into a program, and the launcher, which is part of norkit.
include(GNUInstallDirs)

add_library(norkit_preload MODULE device.c interpose.c spidev.c)
target_link_libraries(norkit_preload PRIVATE norkit_host ${CMAKE_DL_LIBS} pthread)
target_link_options(norkit_preload PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
set_target_properties(norkit_preload PROPERTIES OUTPUT_NAME norkit-spidev
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_target_properties(norsim PROPERTIES POSITION_INDEPENDENT_CODE ON)
cmake_language(DEFER DIRECTORY ${PROJECT_SOURCE_DIR} CALL add_dependencies norkit norkit_preload)
if(NORKIT_INSTALL)
  install(TARGETS norkit_preload DESTINATION ${CMAKE_INSTALL_LIBDIR}/norkit)
endif()

file(RELATIVE_PATH bin_to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/norkit)
set(sanitizer_runtime "")
if(NORKIT_SANITIZE MATCHES "address" AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
                  OUTPUT_VARIABLE sanitizer_runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
target_sources(norkit_host PRIVATE launch.c setup.c)
set_property(SOURCE launch.c TARGET_DIRECTORY norkit_host PROPERTY COMPILE_DEFINITIONS
             BIN_TO_LIBRARY="${bin_to_library}" SANITIZER_RUNTIME="${sanitizer_runtime}")
