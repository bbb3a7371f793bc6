add_library(fake_uart MODULE fake_uart.c)
target_compile_options(fake_uart PRIVATE -fno-sanitize=all -fvisibility=default)
norkit_python_tests()
