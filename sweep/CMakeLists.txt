# It needs fork(), which Windows and bare metal lack.
if(NOT UNIX)
  return()
endif()
file(GLOB sources CONFIGURE_DEPENDS *.c)
norkit_library(norsweep ALIAS sweep DESCRIPTION "Tries every power cut on a libnorsim chip"
               SOURCES ${sources} REQUIRES norsim)
