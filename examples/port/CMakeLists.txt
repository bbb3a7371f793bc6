add_library(norsim_port STATIC norsim_port.c)
target_include_directories(norsim_port PUBLIC .)
target_link_libraries(norsim_port PUBLIC norkit::sim norkit::driver)
