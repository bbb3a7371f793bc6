norkit_c_tests(norkit::sim)
