find_program(ARM_GCC arm-none-eabi-gcc REQUIRED)
set(port ${PROJECT_SOURCE_DIR}/examples/port)
file(GLOB driver CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/driver/*.c)
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/driver/*.h
     ${PROJECT_SOURCE_DIR}/include/norkit/driver*.h ${port}/board.h *.h)

# firmware(name board flags...) makes name.elf, which every one of these boards has RAM for.
function(firmware name board)
  set(sources ${CMAKE_CURRENT_SOURCE_DIR}/firmware.c ${CMAKE_CURRENT_SOURCE_DIR}/${board}.c
      ${port}/mapped_port.c ${driver})
  add_custom_command(OUTPUT ${name}.elf DEPENDS ${sources} ${headers} VERBATIM
    COMMAND ${ARM_GCC} -Os -Wall -Wextra -Wconversion -Werror ${ARGN} --specs=picolibc.specs
      --oslib=semihost --crt0=hosted -Wl,--defsym=__flash=0,--defsym=__flash_size=0x40000
      -Wl,--defsym=__ram=0x40000,--defsym=__ram_size=0x40000
      -I${PROJECT_SOURCE_DIR}/include -I${port} ${sources} -o ${name}.elf)
  add_custom_target(qemu_${name} ALL DEPENDS ${name}.elf)
endfunction()

firmware(aspeed aspeed -mcpu=cortex-m4 -mthumb)
firmware(aspeed_one_lane aspeed -mcpu=cortex-m4 -mthumb -DONE_LANE -DNORDRV_NO_PARALLEL)
firmware(musicpal musicpal -mcpu=arm926ej-s -marm -DNORDRV_NO_SERIAL)
firmware(zynq zynq -mcpu=arm926ej-s -marm)

# For the linters, which need a host compiler's view of each file.
add_library(qemu_firmware OBJECT EXCLUDE_FROM_ALL firmware.c aspeed.c musicpal.c zynq.c)
target_include_directories(qemu_firmware PRIVATE ${port})
target_link_libraries(qemu_firmware PRIVATE norkit::driver)

norkit_python_tests()
