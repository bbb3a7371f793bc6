file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
norkit_library(norsim ALIAS sim DESCRIPTION "NOR flash chips in software" SOURCES ${sources})
