add_library(parallel_board STATIC board.c)
target_include_directories(parallel_board PUBLIC ${PROJECT_SOURCE_DIR}/tests/support)
target_link_libraries(parallel_board PUBLIC norkit::sim PkgConfig::CMOCKA)
norkit_c_tests(parallel_board norkit_host)
