# Short cuts over CMake. Each first installs the packages that it lacks.
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
NEED := scripts/install-packages packages.txt
CHECKED := -DNORKIT_TESTS=ON -DNORKIT_WERROR=ON
SANITIZED := -DNORKIT_INSTALL=OFF -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS_DEBUG="-O1 -g1"
MAKEFLAGS += --no-print-directory

.PHONY: all deb demo test sanitize lint fuzz coverage bench test-packages clean

all:
	@$(NEED)
	cmake -S . -B build --log-level=WARNING
	cmake --build build --target norkit -j $(JOBS)

demo: all
	@$(NEED) examples/demo/packages.txt
	@examples/demo/run build

deb: all
	@$(NEED) cmake/packages.txt
	cmake --build build -j $(JOBS)
	cd build && cpack

test-packages:
	@$(NEED) cmake/packages.txt $(wildcard tests/packages.txt tests/*/packages.txt examples/*/packages.txt)

test: test-packages
	cmake -S . -B build/test -G Ninja $(CHECKED) -DNORKIT_BENCH=ON
	cmake --build build/test -j $(JOBS)
	ctest --test-dir build/test -j $(JOBS) --output-on-failure --no-tests=error

sanitize: test-packages
	cmake -S . -B build/sanitize -G Ninja $(CHECKED) $(SANITIZED) \
		-DNORKIT_SANITIZE=address,undefined
	cmake --build build/sanitize -j $(JOBS)
	ctest --test-dir build/sanitize -j $(JOBS) --output-on-failure --no-tests=error

lint: test-packages
	@$(NEED) .ci/packages.txt
	cmake -S . -B build/test -G Ninja $(CHECKED) -DNORKIT_BENCH=ON
	scripts/lint build/test

FUZZ_SECONDS ?= 600
fuzz: test-packages
	@$(NEED) tests/fuzz/libfuzzer.txt
	cmake -S . -B build/fuzz -G Ninja -DCMAKE_C_COMPILER=clang -DNORKIT_TESTS=ON $(SANITIZED) \
		-DNORKIT_SANITIZE=address,undefined,fuzzer-no-link
	cmake --build build/fuzz --target fuzzers -j $(JOBS)
	tests/fuzz/run build/fuzz $(FUZZ_SECONDS)

coverage: test-packages
	@$(NEED) tests/coverage.txt
	cmake -S . -B build/coverage -G Ninja -DNORKIT_TESTS=ON -DNORKIT_INSTALL=OFF \
		-DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS_DEBUG="-O0 --coverage"
	cmake --build build/coverage -j $(JOBS)
	ctest --test-dir build/coverage -j $(JOBS) --output-on-failure
	for folder in sim driver sweep host cli; do echo $$folder; \
		gcovr build/coverage --filter $$folder/ --print-summary -o build/coverage/$$folder.txt; done

bench: test-packages
	@$(NEED) $(wildcard bench/*/packages.txt)
	cmake -S . -B build/bench -G Ninja -DNORKIT_BENCH=ON
	cmake --build build/bench -j $(JOBS)
	cmake --build build/bench --target bench -j 1

clean:
	rm -rf build
