# Firmware in a shared library, whose globals must be reset too.
add_library(sweep_firmware SHARED firmware.c)
set_target_properties(sweep_firmware PROPERTIES C_VISIBILITY_PRESET default)

add_library(sweep_board STATIC board.c)
target_link_libraries(sweep_board PUBLIC norkit::sweep norsim_port)

norkit_c_tests(sweep_board sweep_firmware)
norkit_python_tests()

# Each trial frees a few blocks, and the sanitizer's usual 256 MB quarantine makes that slow.
get_directory_property(tests TESTS)
set_property(TEST ${tests} APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=quarantine_size_mb=4)
