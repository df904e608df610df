PREFIX         ?= /usr/local
DIST           ?= dist
DIST_LEVEL     ?= 9
DEB_MAINTAINER ?= ricstack

.PHONY: install uninstall dist clean-dist test-packages

# The daemons have names such as "gateway", so they stay off the PATH. The command finds them beside its real path.
# $(call install-into,PREFIX)
define install-into
	umask 022 && mkdir -p '$1/bin' '$1/lib/ricstack' '$1/share/doc/ricstack' \
		'$1/share/bash-completion/completions' '$1/share/zsh/site-functions' '$1/share/fish/vendor_completions.d'
	install -m 755 $(foreach program,$(notdir $(PROGRAMS)),'$(BIN)/$(program)') '$1/lib/ricstack/'
	ln -sfn ../lib/ricstack/ricstack '$1/bin/ricstack'
	cp -R LICENSE README.md docs '$1/share/doc/ricstack/'
	chmod -R u=rwX,go=rX '$1/share/doc/ricstack'
	umask 022 && '$(BIN)/ricstack' completion bash >'$1/share/bash-completion/completions/ricstack'
	umask 022 && '$(BIN)/ricstack' completion zsh >'$1/share/zsh/site-functions/_ricstack'
	umask 022 && '$(BIN)/ricstack' completion fish >'$1/share/fish/vendor_completions.d/ricstack.fish'
endef

# Not every shell expands the tilde of PREFIX=~/.local.
install_root = $(DESTDIR)$(if $(filter ~ ~/%,$(firstword $(PREFIX))),$(patsubst ~%,$(HOME)%,$(PREFIX)),$(PREFIX))

install: build ## install under PREFIX, inside DESTDIR if that is set
	$(call install-into,$(install_root))

uninstall: ## remove what "make install" put there; the stack's state stays
	rm -rf '$(install_root)/lib/ricstack' '$(install_root)/share/doc/ricstack'
	rm -f '$(install_root)/bin/ricstack' '$(install_root)/share/bash-completion/completions/ricstack' \
		'$(install_root)/share/zsh/site-functions/_ricstack' '$(install_root)/share/fish/vendor_completions.d/ricstack.fish'

dist_name = ricstack-$(VERSION)-linux-$(shell go env GOARCH)
deb_name  = ricstack_$(deb_version)_$(deb_arch).deb
deb_arch  = $(shell dpkg --print-architecture)
deb_root  = $(DIST)/deb
# v1.2.0-rc1-3-gabc is 1.2.0~rc1+3.gabc to dpkg, and a build without a tag is older than every release.
deb_version = $(shell echo '$(VERSION)' | sed -E 's/-([0-9]+)-g/+\1.g/; s/-dirty$$/+dirty/; s/-/~/g; /^v?[0-9]+\./!s/^/0~/; s/^v//')
# The newest glibc symbol that any of the programs uses.
glibc_version = $(shell objdump -T $(foreach program,$(notdir $(PROGRAMS)),'$(BIN)/$(program)') 2>/dev/null | \
	sed -n 's/.*GLIBC_\([0-9][0-9.]*\).*/\1/p' | sort -V | tail -1)

# The programs have most of their code in common, which zstd finds with --long.
dist: build ## put a tarball, a .deb and their checksums in dist/; needs zstd and dpkg-deb
	rm -rf '$(deb_root)'
	install -d '$(deb_root)' '$(deb_root)/DEBIAN'
	$(call install-into,$(deb_root)/usr)
	tar -C '$(deb_root)' --sort=name --owner=0 --group=0 --numeric-owner --transform 's|^usr|$(dist_name)|S' \
		--use-compress-program 'zstd -T0 --long -$(DIST_LEVEL)' -cf '$(DIST)/$(dist_name).tar.zst' usr
	mv '$(deb_root)/usr/share/zsh/site-functions' '$(deb_root)/usr/share/zsh/vendor-completions'
	mv '$(deb_root)/usr/share/doc/ricstack/LICENSE' '$(deb_root)/usr/share/doc/ricstack/copyright'
	printf '%s\n' 'Package: ricstack' 'Version: $(deb_version)' 'Architecture: $(deb_arch)' 'Maintainer: $(DEB_MAINTAINER)' \
		"Installed-Size: $$(du -sk '$(deb_root)/usr' | cut -f1)" 'Depends: libc6 (>= $(glibc_version))' 'Recommends: ca-certificates' \
		'Section: net' 'Priority: optional' 'Description: O-RAN RIC control plane as small daemons' \
		' The daemons speak the protocols of the O-RAN SC and ONAP components that they' \
		' replace. "ricstack up" runs them all on this machine.' >'$(deb_root)/DEBIAN/control'
	dpkg-deb --root-owner-group -Zzstd -z$(DIST_LEVEL) --build '$(deb_root)' '$(DIST)/$(deb_name)'
	rm -rf '$(deb_root)'
	cd '$(DIST)' && sha256sum '$(dist_name).tar.zst' '$(deb_name)' >SHA256SUMS

clean: clean-dist
clean-dist:
	rm -rf dist

test-packages: ## run the demo from the tarball, the .deb, and an install from a clone of HEAD
	RICSTACK_TEST_PACKAGES=1 go test -count=1 -vet=off -timeout 60m $(TESTFLAGS) ./test/deploy/packages/
