foreach(store naive correct)
  add_executable(settings_${store} sweep.c ${store}.c)
  target_link_libraries(settings_${store} PRIVATE norkit::sweep norsim_port)
endforeach()
