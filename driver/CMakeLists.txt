file(GLOB sources CONFIGURE_DEPENDS *.c)
set(CMAKE_C_STANDARD 99)
norkit_library(nordrv ALIAS driver SOURCES ${sources}
               DESCRIPTION "A freestanding driver for serial and parallel NOR flash")

# A section for each function lets --gc-sections drop the features that a program does not call.
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(nordrv PRIVATE -ffunction-sections -fdata-sections)
endif()
