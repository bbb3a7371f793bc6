add_executable(serve_bench serve_bench.c)
target_link_libraries(serve_bench PRIVATE bench_harness)
norkit_benchmark(serve serve_bench $<TARGET_FILE:norkit>)
add_dependencies(bench_serve norkit)
