# Short cuts over CMake. Each first installs the packages that it lacks.
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
NEED := scripts/install-packages packages.txt
CHECKED := -DNORKIT_TESTS=ON -DNORKIT_WERROR=ON
MAKEFLAGS += --no-print-directory

.PHONY: all deb demo test sanitize lint bench test-packages clean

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
	cmake -S . -B build/sanitize -G Ninja $(CHECKED) -DNORKIT_SANITIZE=address,undefined \
		-DNORKIT_INSTALL=OFF -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_FLAGS_DEBUG="-O1 -g1"
	cmake --build build/sanitize -j $(JOBS)
	ctest --test-dir build/sanitize -j $(JOBS) --output-on-failure --no-tests=error

lint: test-packages
	@$(NEED) .ci/packages.txt
	cmake -S . -B build/test -G Ninja $(CHECKED) -DNORKIT_BENCH=ON
	scripts/lint build/test

bench: test-packages
	@$(NEED) $(wildcard bench/*/packages.txt)
	cmake -S . -B build/bench -G Ninja -DNORKIT_BENCH=ON
	cmake --build build/bench -j $(JOBS)
	cmake --build build/bench --target bench -j 1

clean:
	rm -rf build
