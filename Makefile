# SPDX-License-Identifier: GPL-2.0
# The one entry point. `make help` lists the targets.

KDIR ?= /lib/modules/$(shell uname -r)/build
JOBS ?= $(shell nproc)

.PHONY: all help deps demo modules kernel kernel-uml kernel-qemu clean
.NOTPARALLEL:

all: ## build/cbbr-testbed
	@test -f build/build.ninja || cmake -S testbed -B build -G Ninja
	@cmake --build build -j$(JOBS) --target cbbr-testbed

help: ## this list
	@sed -n 's/^\([a-z0-9-]*\):.*## \(.*\)/\1\t\2/p' Makefile | expand -t 14

modules: ## both modules for the kernel in KDIR=, into build/modules/RELEASE/
	@scripts/build-modules "$(KDIR)" build/modules/@RELEASE@

kernel: kernel-uml kernel-qemu ## both 6.12 guest kernels and their modules, in build/kernel/

kernel-uml kernel-qemu: kernel-%:
	@scripts/build-kernel $* build/kernel
	@scripts/build-modules build/kernel/$*/obj build/kernel/$*/modules
