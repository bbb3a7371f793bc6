set(port ${PROJECT_SOURCE_DIR}/examples/port)
file(GLOB driver CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/driver/*.c)

add_library(driver_rig STATIC rig.c ${port}/spi_port.c ${port}/mapped_port.c
            ${port}/littlefs_port.c)
target_include_directories(driver_rig PUBLIC littlefs ${PROJECT_SOURCE_DIR}/tests/support)
target_link_libraries(driver_rig PUBLIC norsim_port PkgConfig::CMOCKA)
norkit_c_tests(driver_rig)

# Objects come before libraries in a link, so these take the place of the full build.
add_library(nordrv_small OBJECT ${driver})
target_include_directories(nordrv_small PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(nordrv_small PUBLIC NORDRV_SMALL)
set_target_properties(nordrv_small PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(driver_test_small PRIVATE nordrv_small)

add_executable(driver_test_small_property test_property.c)
target_link_libraries(driver_test_small_property PRIVATE nordrv_small driver_rig)
set_target_properties(driver_test_small_property PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
add_test(NAME driver/test_small_property COMMAND driver_test_small_property)

norkit_python_tests()
