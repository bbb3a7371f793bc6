# Firmware in a shared library, whose globals must be reset too.
add_library(sweep_firmware SHARED firmware.c)
set_target_properties(sweep_firmware PROPERTIES C_VISIBILITY_PRESET default)

add_library(sweep_board STATIC board.c)
target_link_libraries(sweep_board PUBLIC norkit::sweep norsim_port)

norkit_c_tests(sweep_board sweep_firmware)
norkit_python_tests()
