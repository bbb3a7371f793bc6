add_library(no_memory MODULE no_memory.c)
target_compile_options(no_memory PRIVATE -fno-sanitize=all -fvisibility=default)
norkit_python_tests()
