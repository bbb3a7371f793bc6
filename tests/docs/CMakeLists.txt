if(NOT NORKIT_SANITIZE)
  norkit_python_tests()
endif()
