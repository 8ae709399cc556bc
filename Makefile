# Tools are pinned here and not in go.mod. Each is fetched into .cache on first use.
GOLANGCI_LINT := v2.15.0
GORELEASER    := v2.17.0
AIR           := v1.67.4
PLAYWRIGHT    := 1.64.1
AXE           := 4.14.1
OIDC_PROVIDER := 8.8.1
API_GENERATOR := 13.0.23
PRETTIER      := 3.10.3

CACHE   := $(CURDIR)/.cache
LINTER  := $(CACHE)/golangci-lint-$(GOLANGCI_LINT)/golangci-lint
PACKER  := $(CACHE)/goreleaser-$(GORELEASER)/goreleaser
WATCHER := $(CACHE)/air-$(AIR)/air
DRIVER  := $(CACHE)/playwright-core-$(PLAYWRIGHT)
AXE_DIR := $(CACHE)/axe-core-$(AXE)
IDP_DIR := $(CACHE)/oidc-provider-$(OIDC_PROVIDER)
GEN_DIR := $(CACHE)/swagger-typescript-api-$(API_GENERATOR)
STYLER  := npx --yes prettier@$(PRETTIER) --log-level warn --print-width 140 static/css static/js

CLI     := github.com/consentdesk/consentdesk/internal/cli
# A tag, or else a number that grows with each commit, as package upgrades need.
RELEASE := $(patsubst v%,%,$(shell git describe --tags 2>/dev/null || echo 0.0.0-dev.$$(git rev-list --count HEAD 2>/dev/null || echo 0)))
COMMIT  := $(shell git rev-parse HEAD 2>/dev/null)
STAMP   := -X $(CLI).release=$(RELEASE) -X $(CLI).commit=$(COMMIT)
COMMAND := $(if $(ATTESTR_AUTH_TOKEN)$(ATTESTR_AUTH_TOKEN_FILE),serve,demo)

BROWSER_ENV = PLAYWRIGHT_DRIVER_PATH="$(DRIVER)" PLAYWRIGHT_NODEJS_PATH="$$(command -v node)" E2E_AXE="$(AXE_DIR)/package/axe.min.js" \
	E2E_OIDC_PROVIDER="$(IDP_DIR)" E2E_API_GENERATOR="$(GEN_DIR)" E2E_NGINX="$(CACHE)/nginx/usr/sbin/nginx"
# The race detector slows SQLite's translated C and regexp tenfold, so they are built without it.
# List no package that uses sync.Map or atomic.Pointer: their code is shared, and gives false alarms.
RACE     := -race $(foreach package,modernc.org/sqlite/lib modernc.org/libc modernc.org/memory regexp,-gcflags=$(package)=-race=false)
BENCH    ?= .
FUZZTIME ?= 3m

IMAGE     ?= consentdesk
ARCH      ?= $(shell go env GOARCH)
BUILDER   ?= $(firstword $(foreach tool,buildah podman docker,$(shell command -v $(tool))))
CA_BUNDLE ?= $(firstword $(wildcard /etc/ssl/certs/ca-certificates.crt /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/cert.pem))
CONTEXT   := dist/image

.DEFAULT_GOAL := help
.PHONY: help build run dev format generate test browser lint libc fuzz bench soak screenshots dist image clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

build: ## Build ./consentdesk
	go build -ldflags "$(STAMP)" -o consentdesk .

run: build ## Build and start: serve if there is a token, and the demo if not
	@test $(COMMAND) = serve || echo "ATTESTR_AUTH_TOKEN is not set, so this runs the demo against a simulator."
	@exec ./consentdesk $(COMMAND)

dev: $(WATCHER) ## Like run, but rebuild and restart on every change
	$(WATCHER) -c .air.toml -- $(COMMAND)

format: browser ## Format the styles and scripts
	$(STYLER) --write

generate: ## Format the templates and turn them into Go
	go tool templ fmt views
	go tool templ generate

test: browser ## Run every test, with the race detector and a real browser
	$(BROWSER_ENV) GORACE=atexit_sleep_ms=0 go test $(RACE) -parallel 4 -timeout 30m $(ARGS) ./...

browser:
	@sh e2e/setup.sh "$(CACHE)" $(PLAYWRIGHT) $(AXE) $(OIDC_PROVIDER) $(API_GENERATOR)

lint: $(LINTER) browser libc ## Type-check and lint; check formatting, generated files and go.mod
	go build ./...
	go vet ./...
	$(LINTER) run
	! gofmt -l *.go attestr db e2e handlers internal static views | grep .
	$(STYLER) --check
	go tool templ fmt -fail views
	go tool templ generate -check
	go mod tidy -diff

# The driver holds C that was translated against one exact libc. Another dependency, such as goose, can pull in a later one.
libc:
	@used=$$(go list -m -f '{{.Version}}' modernc.org/libc); \
	wanted=$$(go mod graph | sed -n "s|^$$(go list -m -f '{{.Path}}@{{.Version}}' modernc.org/sqlite) modernc.org/libc@||p"); \
	test "$$used" = "$$wanted" || { echo "go.mod has modernc.org/libc $$used, but modernc.org/sqlite needs exactly $$wanted."; exit 1; }

fuzz: ## Fuzz the list reader and pasted text, each for FUZZTIME
	go test -run '^$$' -fuzz FuzzPlans -fuzztime $(FUZZTIME) -fuzzminimizetime 0x ./internal/files/bulk
	go test -run '^$$' -fuzz FuzzReadQuery -fuzztime $(FUZZTIME) -fuzzminimizetime 0x ./internal/consent/pasted

bench: ## Measure the figures in docs/performance.md, or those that match BENCH
	go test -run '^$$' -bench '$(BENCH)' -skip Soak -benchtime 1x -timeout 1h -v ./internal/testing/bench

soak: ## Run ten minutes of mixed load while the simulator fails and recovers
	go test -run '^$$' -bench Soak -benchtime 1x -timeout 1h -v ./internal/testing/bench

screenshots: browser ## Retake the pictures in docs/images
	$(BROWSER_ENV) E2E_SCREENSHOTS="$(CURDIR)/docs/images" go test -count 1 -run TestTheDemo ./e2e

dist: $(PACKER) ## Build the archives, the .deb packages and their checksums in dist
	RELEASE=$(RELEASE) COMMIT=$(COMMIT) $(PACKER) release --snapshot --clean

image: ## Build a container image named IMAGE, with buildah, podman or docker
	$(if $(BUILDER),,$(error make image needs buildah, podman or docker))
	$(if $(CA_BUNDLE),,$(error set CA_BUNDLE to a file of root certificates))
	rm -rf $(CONTEXT)
	mkdir -p $(CONTEXT)/system/etc/ssl/certs $(CONTEXT)/writable
	mkdir -m 0700 $(CONTEXT)/writable/data
	mkdir -m 1777 $(CONTEXT)/writable/tmp
	CGO_ENABLED=0 GOOS=linux GOARCH=$(ARCH) go build -trimpath -ldflags "-s -w $(STAMP)" -o $(CONTEXT)/system/usr/bin/consentdesk .
	cp "$(CA_BUNDLE)" $(CONTEXT)/system/etc/ssl/certs/ca-certificates.crt
	echo 'consentdesk:x:65532:65532::/data:' > $(CONTEXT)/system/etc/passwd
	sh .packaging/notices.sh $(CONTEXT)/system/usr/share/doc/consentdesk
	chmod -R u=rwX,go=rX $(CONTEXT)/system
	$(BUILDER) build --platform linux/$(ARCH) -f .packaging/Containerfile -t $(IMAGE) $(CONTEXT)

clean: ## Remove what the other targets made, but no data
	rm -rf consentdesk dist .cache

$(LINTER):
	GOBIN="$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT)

$(PACKER):
	GOBIN="$(@D)" go install github.com/goreleaser/goreleaser/v2@$(GORELEASER)

$(WATCHER):
	GOBIN="$(@D)" go install github.com/air-verse/air@$(AIR)
