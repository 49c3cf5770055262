# Each target first installs what it needs; docs/development.md has the details.

LINT_VERSION := v2.15.0
LINT := bin/tools/$(LINT_VERSION)/golangci-lint

.PHONY: build demo test lint fuzz bench clean
.NOTPARALLEL:

build: setup-build
	go build -o bin/citylod ./cmd/citylod

demo: setup-demo build
	bin/citylod demo

test: lint
	PATH="$$PATH:/usr/sbin" CITYLOD_TEST_STRICT=1 go test -count=1 ./...
	go test -count=1 -race -short ./streaming/...

lint: setup-test $(LINT)
	shellcheck scripts/*.sh .ci/run
	go vet -tags bench ./...
	CGO_ENABLED=0 go vet ./cmd/citylod
	$(LINT) run --build-tags bench

fuzz: setup-build
	scripts/fuzz.sh $(FUZZTIME)

# CITY reaches the shell as a variable, so any file name is safe.
bench: setup-bench build
	npm install --prefix bench --no-package-lock --no-audit --no-fund --silent
	go run -tags bench ./bench $${CITY:+"$$CITY"}

clean:
	rm -rf bin bench/node_modules citylod-demo.png

setup-%:
	@scripts/setup.sh $*

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
