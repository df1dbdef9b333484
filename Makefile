# `make` lists the targets.

GOLANGCI_VERSION := v2.15.0
CACHE := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/stowage
GOLANGCI := $(CACHE)/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint

# Files that git knows or would add, so that nothing ignored is checked.
FILES = git ls-files --cached --others --exclude-standard
MODULES = $(dir $(shell $(FILES) go.mod '*/go.mod'))
SCRIPTS = $(shell $(FILES) -z | xargs -0 awk 'FNR == 1 && /^\#!.*(ba)?sh$$/ { print FILENAME } { nextfile }')
# The packages whose tests get their servers from test/teststack.
STACK_TESTS = $(shell go list -f '{{.ImportPath}} {{join .Deps " "}} {{join .TestImports " "}} {{join .XTestImports " "}} ' ./... | awk '/ [^ ]*\/test\/teststack / { print $$1 }')

.PHONY: help build dist test test-real test-deploy test-cluster lint lint-go lint-shell lint-clients lint-web lint-java format bench pgo sim fuzz chaos ci clean

help:
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

build: ## Build the three commands into bin/
	go build -o bin/ ./cmd/...

dist: ## Build archives for Linux, macOS and Windows into dist/, or for PLATFORMS such as linux/amd64
	scripts/dist $(PLATFORMS)

test: ## Run the tests on the embedded servers; needs only Go
	go test ./...

test-real: ## Run the tests that use servers on Apache Kafka and redis-server, with the race detector
	CGO_ENABLED=1 scripts/real-stack go test -race -count=1 -timeout 15m $(STACK_TESTS)
	scripts/real-stack go test -count=1 ./test/e2e -run TestAStateFarOverTheMessageLimit

test-deploy: ## Check the Dockerfile, the compose file, the Kubernetes manifests, the chart and the workflow
	scripts/check-deploy

test-cluster: ## Upgrade, roll back and kill under load, on kubectl's cluster; needs PREVIOUS_IMAGE and IMAGE
	$(if $(and $(PREVIOUS_IMAGE),$(IMAGE)),,$(error Set PREVIOUS_IMAGE and IMAGE: docs/dev/testing.md says how to build them))
	go test -count=1 -timeout 30m -v ./test/cluster -run TestCluster -previous '$(PREVIOUS_IMAGE)' -image '$(IMAGE)'

lint: lint-go lint-shell lint-clients lint-web lint-java ## Run every linter

lint-go: $(GOLANGCI)
	@set -ex; for module in $(MODULES); do (cd $$module && go vet ./... && $(GOLANGCI) run ./...); done
	go test -count=1 ./test/lint

lint-clients:
	test/clients/tools lint

lint-web:
	scripts/lint-web

lint-java:
	mvn --batch-mode --quiet --file bench/streams/pom.xml compile checkstyle:check
	mvn --batch-mode --quiet --file bench/cartons/peer/pom.xml compile checkstyle:check

lint-shell:
	shellcheck $(SCRIPTS)

format: $(GOLANGCI) ## Format the Go code
	$(GOLANGCI) fmt

bench: ## Measure Stowage against Kafka Streams
	scripts/bench

pgo: ## Profile the consumer for the compiler, on the benchmark's load with another seed
	rm -rf bin/pgo
	GOFLAGS="-trimpath -pgo=off" scripts/bench --only stowage --seed 1 --rounds 2 --profile bin/pgo
	go build -trimpath -pgo=off -o bin/pgo/ ./cmd/consumer
	cd bin/pgo && go tool pprof -proto -symbolize=none consumer *.cpu.prof >merged
	mv bin/pgo/merged cmd/consumer/default.pgo

sim: ## Run the fault simulator on 100,000 seeds
	go test -count=1 -timeout 120m ./test/sim -run TestSeeds -seeds 100000

fuzz: ## Run each fuzz test for FUZZTIME, by default 30s
	@git grep -o '^func Fuzz[A-Za-z]*' '*_test.go' | while read -r file name; do \
		go test "./$$(dirname "$$file")" -run '^$$' -fuzz "^$$name$$" -fuzztime $(or $(FUZZTIME),30s) || exit; done

chaos: ## Run 1,000,000 items through 50 faults or more, on real processes
	@mkdir -p bin
	scripts/real-stack go test -count=1 -timeout 90m -v -artifacts -outputdir $(CURDIR)/bin ./test/chaos -full

ci: ## Run all that CI runs
	.ci/run

clean: ## Remove what was built
	rm -rf bin

$(GOLANGCI):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
