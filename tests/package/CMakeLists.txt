if(NORKIT_INSTALL)
  norkit_python_tests()
endif()

# The tests above build these themselves. Naming them here lets clang-tidy see them.
add_library(package_sources OBJECT EXCLUDE_FROM_ALL threads.c user/user.c)
target_link_libraries(package_sources PRIVATE norkit::sim)
