norkit_c_tests(norkit_host)
