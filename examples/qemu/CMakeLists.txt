# `run` cross-compiles these. Compiling them here too keeps them under the warnings and the linters.
add_library(qemu_example OBJECT main.c serprog_port.c)
target_link_libraries(qemu_example PRIVATE norkit::driver)
