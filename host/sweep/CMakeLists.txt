target_link_libraries(norkit_host PUBLIC norkit::sweep)
