find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET GLOBAL cmocka)
find_program(PYTEST NAMES pytest-3 pytest REQUIRED)

# Tests are named after their folder and file, so `ctest -R '^sim/'` runs one folder.
function(norkit_test_name out file)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  cmake_path(GET file STEM stem)
  set(${out} ${folder}/${stem} PARENT_SCOPE)
endfunction()

# norkit_c_tests(libraries...): each test_*.c in this folder is a cmocka program.
function(norkit_c_tests)
  file(GLOB files CONFIGURE_DEPENDS test_*.c)
  foreach(file IN LISTS files)
    norkit_test_name(name ${file})
    string(REPLACE "/" "_" target ${name})
    add_executable(${target} ${file})
    target_link_libraries(${target} PRIVATE ${ARGN} PkgConfig::CMOCKA)
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests/support)
    target_compile_definitions(${target} PRIVATE NORKIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    add_test(NAME ${name} COMMAND ${target})
    set_tests_properties(${name} PROPERTIES TIMEOUT 600)
  endforeach()
endfunction()

# norkit_python_tests(): each test_*.py in this folder drives built programs from outside. It finds
# them through NORKIT (the command), NORKIT_BUILD_DIR and NORKIT_SOURCE_DIR. A program that links
# this build's libraries needs NORKIT_CFLAGS.
function(norkit_python_tests)
  file(GLOB files CONFIGURE_DEPENDS test_*.py)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  set(flags "${CMAKE_C_FLAGS_${type}} -UNDEBUG") # such a program keeps its asserts
  if(NORKIT_SANITIZE)
    string(APPEND flags " -fsanitize=${NORKIT_SANITIZE}")
  endif()
  set(environment NORKIT=${PROJECT_BINARY_DIR}/norkit NORKIT_BUILD_DIR=${PROJECT_BINARY_DIR}
      NORKIT_SOURCE_DIR=${PROJECT_SOURCE_DIR} NORKIT_SANITIZE=${NORKIT_SANITIZE}
      "NORKIT_CFLAGS=${flags}" PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support
      PYTHONDONTWRITEBYTECODE=1)
  foreach(file IN LISTS files)
    norkit_test_name(name ${file})
    add_test(NAME ${name} COMMAND ${PYTEST} -q -p no:cacheprovider ${file})
    set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
  endforeach()
endfunction()
