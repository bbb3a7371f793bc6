add_executable(sweep_bench library.c ${PROJECT_SOURCE_DIR}/examples/port/norsim_port.c)
target_include_directories(sweep_bench PRIVATE ${PROJECT_SOURCE_DIR}/examples/port)
target_link_libraries(sweep_bench PRIVATE norkit::sweep norkit::driver bench_harness)
norkit_benchmark(sweep sweep_bench)

add_executable(sweep_command_bench command.c)
target_link_libraries(sweep_command_bench PRIVATE bench_harness)
norkit_benchmark(sweep_command sweep_command_bench $<TARGET_FILE:norkit>)
add_dependencies(bench_sweep_command norkit)
