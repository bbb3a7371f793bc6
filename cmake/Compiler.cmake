# Language level, warnings and sanitizers for every target in this tree.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  set(warnings -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
      -Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings -Wcast-qual)
  if(NORKIT_WERROR)
    list(APPEND warnings -Werror)
  endif()
  add_compile_options("$<$<COMPILE_LANGUAGE:C>:${warnings}>")
endif()

if(NORKIT_SANITIZE)
  add_compile_options(-fsanitize=${NORKIT_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${NORKIT_SANITIZE})
  # gcc takes the sanitizer's own null checks for ways to reach snprintf() with a null.
  add_compile_options($<$<C_COMPILER_ID:GNU>:-Wno-format-truncation>)
endif()
