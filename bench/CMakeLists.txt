add_library(bench_harness STATIC harness.c)
target_include_directories(bench_harness PUBLIC .)
add_custom_target(bench)

# norkit_benchmark(name command...): the `bench` target runs it, and so does `bench_NAME`.
function(norkit_benchmark name)
  add_custom_target(bench_${name} COMMAND ${ARGN} USES_TERMINAL VERBATIM)
  add_dependencies(bench bench_${name})
endfunction()
