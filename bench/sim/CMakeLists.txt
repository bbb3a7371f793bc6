add_executable(sim_bench main.c baselines.c)
target_link_libraries(sim_bench PRIVATE norkit::sim bench_harness)
norkit_benchmark(sim sim_bench)
