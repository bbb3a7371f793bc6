norkit_c_tests(norkit_host)
norkit_python_tests()
