add_executable(programmer_bench programmer.c)
target_link_libraries(programmer_bench PRIVATE bench_harness)
norkit_benchmark(programmer programmer_bench $<TARGET_FILE:norkit>)
