# SPDX-License-Identifier: GPL-2.0
# The one entry point. `make help` lists the targets.

KDIR ?= /lib/modules/$(shell uname -r)/build
JOBS ?= $(shell nproc)
PREFIX ?= /usr/local
LINUX_SERIES ?= 6.12
kernels = build/kernel$(addprefix /,$(filter-out 6.12,$(LINUX_SERIES)))

# The scripts read these from the environment, where any path stays one word.
export KDIR JOBS V094_KDIR V094_IMAGE ONLY_V094 FULL OVERWRITE SEED
export V094_DEBUG_KDIR V094_DEBUG_IMAGE PREFIX DESTDIR LINUX_SERIES CONFIG

.PHONY: all help deps deps-run deps-deb demo test test-newest soak selftests lint paper bench results cost modules \
	deb install uninstall install-modules uninstall-modules kernel kernel-uml kernel-qemu kernel-debug \
	kernel-debian kernel-debian-6.1 kernel-debian-6.12 torture-program cost-program test-programs \
	cbbrctl kernel-deb kernel-arm64 kernel-arm deps-arm compile-commands clean distclean
.NOTPARALLEL:

all: build/build.ninja ## build/cbbr-testbed and build/cbbrctl
	@cmake --build build -j$(JOBS) --target cbbr-testbed cbbrctl

# Afresh, or CMake would keep the last compiler.
cbbrctl: ## build/ctl/cbbrctl, without the testbed's packages; CXX= may be a cross compiler
	@scripts/install-packages ctl
	@cmake --fresh -S testbed -B build/ctl -G Ninja -DCBBR_CTL_ONLY=ON
	@cmake --build build/ctl -j$(JOBS)

help: ## this list
	@sed -n 's/^\([a-z0-9-]*\):.*## \(.*\)/\1\t\2/p' Makefile | expand -t 19
	@echo
	@echo 'V094_KDIR=TREE V094_IMAGE=BZIMAGE add an MPTCP v0.94 kernel to demo, test, soak, lint,'
	@echo 'paper, bench and cost; ONLY_V094=1 leaves Linux 6.12 out of demo, paper, bench and cost.'
	@echo 'V094_DEBUG_KDIR= and V094_DEBUG_IMAGE= add a v0.94 debug kernel to soak.'
	@echo 'LINUX_SERIES=7.3 puts that kernel in the place of 6.12, for all targets but lint and results.'
	@echo 'paper and bench resume; OVERWRITE=1 starts them afresh, as changed modules require.'
	@echo 'On v0.94 they run short forms of the scenarios; FULL=1 runs them whole.'
	@echo 'JOBS=N sets how many compilers or guests run at once. PREFIX is /usr/local by default.'

deps: ## install the missing Debian packages; the targets that need them do so too
	@scripts/install-packages run deb test

deps-run:
	@scripts/install-packages run

deps-arm:
	@scripts/install-packages run arm

deps-deb:
	@scripts/install-packages run deb

demo: deps-run ## build, and answer four questions beside stock MPTCP, with a plot for each
	@scripts/run-experiments demo

test: deps ## every test, or one stage such as STAGE=quick; docs/contributing.md lists them
	@scripts/run-tests $(STAGE)

test-newest: ## KUnit, the quick scenarios, the short torture run and the selftests on Linux 7.3
	@$(MAKE) --no-print-directory --keep-going LINUX_SERIES=7.3 test selftests

soak: deps ## the long torture run, also on the debug kernel; SEED=N varies it
	@scripts/run-torture long

selftests: deps ## Linux's own MPTCP selftests, with and without cbbr and arp
	@scripts/run-selftests

lint: deps ## linters and type checkers, or one such as LINTER=checkpatch
	@scripts/lint $(LINTER)

paper: deps-run ## the paper's experiments, into build/paper/; FULL=1 adds the 100 random points
	@scripts/run-experiments paper

bench: deps-run ## the long scenarios with their thresholds, and the analyser's speed
	@scripts/run-experiments bench

results: deps-run all ## fill the tables of README.md and docs/results.md from demo, paper and bench
	@build/cbbr-testbed tables README.md docs/results.md --definitions docs/tables.toml \
		--results build --plots docs/answers

cost: deps-run ## the modules' instructions and memory beside stock bbr; ROW= picks one
	@scripts/run-cost $(ROW)

modules: ## both modules for the kernel in KDIR=, into build/modules/RELEASE/
	@scripts/build-modules "$$KDIR" build/modules/@RELEASE@

install-modules: modules ## put those modules into $(DESTDIR)/lib/modules
	@scripts/install-modules add "$$KDIR"

uninstall-modules: ## take them out again
	@scripts/install-modules remove "$$KDIR"

install: deps-run all ## both programs and the source for DKMS, into $(DESTDIR)$(PREFIX)
	@scripts/install add

uninstall: ## take them out again
	@scripts/install remove

deb: deps-deb all ## the packages cbbr-dkms, cbbrctl and cbbr-testbed, into build/deb/
	@scripts/build-packages build/deb

kernel-deb: ## a kernel package with cbbr and arp, into build/deb/kernel/; configured as this machine's, or by CONFIG=
	@scripts/install-packages kernel
	@scripts/build-kernel-package build/kernel-deb build/deb/kernel $${CONFIG:+"$$CONFIG"}

kernel: kernel-uml kernel-qemu ## both guest kernels and their modules, in build/kernel/

kernel-debug: ## a QEMU guest kernel with KASAN, lockdep, kmemleak and failslab, for soak

kernel-arm64 kernel-arm: deps-arm

kernel-uml kernel-qemu kernel-debug kernel-arm64 kernel-arm: kernel-%:
	@scripts/build-kernel $* $(kernels)
	@scripts/build-modules $(kernels)/$*/obj $(kernels)/$*/modules

kernel-debian: kernel-debian-6.1 kernel-debian-6.12 ## Debian's images and cbbr for them, in build/kernel/

kernel-debian-6.1 kernel-debian-6.12: kernel-debian-%:
	@scripts/unpack-debian-kernel $* build/kernel/debian-$*
	@scripts/build-modules build/kernel/debian-$*/headers build/kernel/debian-$*/modules

torture-program cost-program: %-program: build/build.ninja
	@cmake --build build -j$(JOBS) --target cbbr-$*

test-programs: build/build.ninja
	@cmake --build build -j$(JOBS)

# A checkout that was configured before has those of its old CMake files.
compile-commands: build/build.ninja
	@cmake --build build --target build.ninja >/dev/null

build/build.ninja:
	@cmake -S testbed -B build -G Ninja

clean: ## empty build/, but keep the guest kernels and the results of paper and bench
	@test ! -d build || find build -mindepth 1 -maxdepth 1 \
		! -name kernel ! -name kernel-deb ! -name paper ! -name bench -exec rm -rf {} +

distclean: ## remove all of build/
	@rm -rf build
