norkit_python_tests()
