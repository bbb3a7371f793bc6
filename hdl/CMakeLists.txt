# The glue behind the Verilog modules: one library for Verilator and one for Icarus. Neither has a
# soname, so a simulation finds it by the path that it was built with.
include(GNUInstallDirs)

# A step crosses several files, and runs at every edge.
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  add_compile_options($<$<CONFIG:Release>:-flto>)
  add_link_options($<$<CONFIG:Release>:-flto>)
endif()

add_library(norkit_hdl OBJECT flash.c load.c parallel.c serial.c)
set_target_properties(norkit_hdl PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(norkit_hdl PUBLIC norkit_host)

foreach(glue dpi vpi)
  add_library(norkit_${glue} MODULE ${glue}.c)
  target_link_libraries(norkit_${glue} PRIVATE norkit_hdl)
  target_link_options(norkit_${glue} PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
endforeach()
set_target_properties(norkit_dpi PROPERTIES PREFIX "" OUTPUT_NAME norkit-dpi)
set_target_properties(norkit_vpi PROPERTIES PREFIX "" OUTPUT_NAME norkit SUFFIX .vpi)

# With this folder in PKG_CONFIG_PATH, a build serves without being installed.
set(pc_modules ${CMAKE_CURRENT_SOURCE_DIR}/verilog)
set(pc_glue ${CMAKE_CURRENT_BINARY_DIR})
configure_file(norkit-hdl.pc.in norkit-hdl.pc @ONLY)

if(NORKIT_INSTALL)
  file(RELATIVE_PATH pc_to_data ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_DATADIR})
  set(pc_modules "\${pcfiledir}/${pc_to_data}/norkit/verilog")
  set(pc_glue "\${pcfiledir}/../norkit")
  configure_file(norkit-hdl.pc.in installed/norkit-hdl.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/installed/norkit-hdl.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  install(DIRECTORY verilog DESTINATION ${CMAKE_INSTALL_DATADIR}/norkit)
  install(TARGETS norkit_dpi norkit_vpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/norkit)
endif()
