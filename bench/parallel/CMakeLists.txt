add_executable(parallel_bus bus.c baseline.c)
target_link_libraries(parallel_bus PRIVATE bench_harness norkit::sim)
norkit_benchmark(parallel parallel_bus)
