# SPDX-License-Identifier: GPL-2.0
# The one entry point. `make help` lists the targets.

KDIR ?= /lib/modules/$(shell uname -r)/build
JOBS ?= $(shell nproc)

# The scripts read these from the environment, where any path stays one word.
export KDIR JOBS V094_KDIR V094_IMAGE ONLY_V094 FULL OVERWRITE SEED

.PHONY: all help deps deps-run demo test soak lint paper bench modules kernel kernel-uml kernel-qemu \
	kernel-debug torture-program test-programs clean distclean
.NOTPARALLEL:

all: build/build.ninja ## build/cbbr-testbed
	@cmake --build build -j$(JOBS) --target cbbr-testbed

help: ## this list
	@sed -n 's/^\([a-z0-9-]*\):.*## \(.*\)/\1\t\2/p' Makefile | expand -t 14
	@echo
	@echo 'V094_KDIR=TREE V094_IMAGE=BZIMAGE add an MPTCP v0.94 kernel to demo, test, soak, lint,'
	@echo 'paper and bench; ONLY_V094=1 leaves Linux 6.12 out of demo, paper and bench.'
	@echo 'paper and bench resume; OVERWRITE=1 starts them afresh, as changed modules require.'
	@echo 'JOBS=N sets how many compilers or guests run at once.'

deps: ## install the missing Debian packages; demo, test, lint, paper and bench do so too
	@scripts/install-packages run test

deps-run:
	@scripts/install-packages run

demo: deps-run ## build, run a short comparison, print a table and write a report
	@scripts/run-experiments demo

test: deps ## every test, or STAGE=lint, unit, scripts, kunit, quick, v094 or torture
	@scripts/run-tests $(STAGE)

soak: deps ## the long torture run, also on the debug kernel; SEED=N varies it
	@scripts/run-torture long

lint: deps ## linters and type checkers, or one such as LINTER=checkpatch
	@scripts/lint $(LINTER)

paper: deps-run ## the paper's experiments, into build/paper/; FULL=1 adds the 100 random points
	@scripts/run-experiments paper

bench: deps-run ## the long scenarios with their thresholds, and the analyser's speed
	@scripts/run-experiments bench

modules: ## both modules for the kernel in KDIR=, into build/modules/RELEASE/
	@scripts/build-modules "$$KDIR" build/modules/@RELEASE@

kernel: kernel-uml kernel-qemu ## both 6.12 guest kernels and their modules, in build/kernel/

kernel-debug: ## a QEMU guest kernel with KASAN, lockdep, kmemleak and failslab, for soak

kernel-uml kernel-qemu kernel-debug: kernel-%:
	@scripts/build-kernel $* build/kernel
	@scripts/build-modules build/kernel/$*/obj build/kernel/$*/modules

torture-program: build/build.ninja
	@cmake --build build -j$(JOBS) --target cbbr-torture

test-programs: build/build.ninja
	@cmake --build build -j$(JOBS)

build/build.ninja:
	@cmake -S testbed -B build -G Ninja

clean: ## empty build/, but keep the guest kernels and the results of paper and bench
	@test ! -d build || find build -mindepth 1 -maxdepth 1 \
		! -name kernel ! -name paper ! -name bench -exec rm -rf {} +

distclean: ## remove all of build/
	@rm -rf build
