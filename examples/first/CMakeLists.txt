add_executable(first first.c)
target_link_libraries(first PRIVATE norkit::sim)
add_test(NAME examples/first COMMAND first)
set_tests_properties(examples/first PROPERTIES PASS_REGULAR_EXPRESSION "^error.write-not-enabled")
