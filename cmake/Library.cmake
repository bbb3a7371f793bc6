include(GNUInstallDirs)

# norkit_library(norsim ALIAS sim DESCRIPTION text SOURCES files... [REQUIRES norkit-library...])
#
# Makes the static library norkit::sim. Where the project installs, it also makes the shared
# library norkit::sim_shared and the pkg-config file norsim.pc.
function(norkit_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "ALIAS;DESCRIPTION" "SOURCES;REQUIRES")

  add_library(${name} STATIC ${arg_SOURCES})
  set(suffixes "_static")
  if(NORKIT_INSTALL AND NOT CMAKE_SYSTEM_NAME STREQUAL "Generic")
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    add_library(${name}_shared SHARED ${arg_SOURCES})
    string(TOUPPER ${name} upper)
    set_target_properties(${name}_shared PROPERTIES OUTPUT_NAME ${name} SOVERSION 0
      VERSION ${PROJECT_VERSION} DEFINE_SYMBOL ${upper}_BUILDING_DLL INSTALL_RPATH $ORIGIN
      EXPORT_COMPILE_COMMANDS OFF)
    list(APPEND suffixes "_shared")
  endif()

  foreach(suffix IN LISTS suffixes)
    string(REPLACE "_static" "" suffix ${suffix})
    set(target ${name}${suffix})
    add_library(norkit::${arg_ALIAS}${suffix} ALIAS ${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${arg_ALIAS}${suffix})
    target_include_directories(${target} PUBLIC
      $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
      $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    foreach(required IN LISTS arg_REQUIRES)
      target_link_libraries(${target} PUBLIC ${required}${suffix})
    endforeach()
    if(NORKIT_INSTALL)
      install(TARGETS ${target} EXPORT norkit)
    endif()
  endforeach()

  if(NORKIT_INSTALL)
    # Paths count from the file itself, so `cmake --install --prefix` and a moved tree both work.
    set(pc_folder ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
    file(RELATIVE_PATH pc_to_include ${pc_folder} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
    list(JOIN arg_REQUIRES " " pc_requires)
    configure_file(${PROJECT_SOURCE_DIR}/cmake/library.pc.in ${name}.pc @ONLY)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc
            DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  endif()
endfunction()
