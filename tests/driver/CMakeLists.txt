set(port ${PROJECT_SOURCE_DIR}/examples/port)

add_library(driver_rig STATIC rig.c ${port}/spi_port.c ${port}/mapped_port.c
            ${port}/littlefs_port.c)
target_include_directories(driver_rig PUBLIC littlefs ${PROJECT_SOURCE_DIR}/tests/support)
target_link_libraries(driver_rig PUBLIC norsim_port PkgConfig::CMOCKA)
norkit_c_tests(driver_rig)

norkit_python_tests()
