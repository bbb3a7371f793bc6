add_executable(hdl_bench simulators.c)
target_link_libraries(hdl_bench PRIVATE bench_harness)
add_dependencies(hdl_bench norkit_dpi norkit_vpi)
norkit_benchmark(hdl hdl_bench ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/hdl)
