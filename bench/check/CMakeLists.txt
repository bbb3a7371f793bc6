norkit_benchmark(check python3 ${CMAKE_CURRENT_SOURCE_DIR}/speed.py $<TARGET_FILE:norkit>)
