# Each target first installs what it needs; docs/development.md has the details.

LINT_VERSION := v2.15.0
LINT := bin/tools/$(LINT_VERSION)/golangci-lint
CLIENTS := exporter/testdata/clients

.PHONY: dist test-postgis test-dist test-arm64 build web demo test test-web lint lint-web
.PHONY: fuzz bench bench-scale slurm-test bench-textures clean
.PHONY: bench-web bench-rasters
.NOTPARALLEL:

build: setup-build
	scripts/build.sh -o bin/citylod

demo: setup-demo build
	bin/citylod demo

# Its result is committed, so that a build needs no npm.
web: setup-web web/node_modules
	node web/build.mjs site

test: lint $(CLIENTS)/node_modules test-web
	scripts/test.sh

test-web: setup-test setup-web web/node_modules
	node web/build.mjs check
	npm --prefix web --silent test

lint-web: setup-web web/node_modules
	npm --prefix web --silent run check
	npm --prefix web --silent run lint

lint: setup-test $(LINT) lint-web
	shellcheck scripts/*.sh .ci/run
	scripts/line-length.sh
	go vet -tags bench ./...
	CGO_ENABLED=0 go vet ./cmd/citylod
	$(LINT) run --build-tags bench

test-arm64: setup-arm64
	scripts/test-arm64.sh

fuzz: setup-build
	scripts/fuzz.sh $(FUZZTIME)

# CITY reaches the shell as a variable, so any file name is safe.
bench: setup-demo setup-bench build
	npm install --prefix bench --no-package-lock --no-audit --no-fund --silent
	go run -tags bench ./bench $${CITY:+"$$CITY"}

bench-scale: setup-demo
	go test ./cmd/citylod -run - -bench Tenfold -benchtime 1x -timeout 0

# CITYLOD_CELLS is the side of the terrain.
bench-rasters: setup-test
	go test ./cmd/citylod -run - -bench Rasters -benchtime 1x -timeout 0

test-postgis: setup-postgis
	CITYLOD_POSTGIS=$${XDG_CACHE_HOME:-$$HOME/.cache}/citylod/programs/postgis/root \
		go test -count=1 ./importer -run PostGIS

slurm-test: setup-slurm build
	scripts/slurm-test.sh bin/citylod

bench-textures: setup-demo setup-bench build
	scripts/textured-flight.sh

# For example, ARGS='cesium --archive city.clod --eye X,Y,Z --target X,Y,Z'.
bench-web: setup-test setup-web web/node_modules $(CLIENTS)/node_modules
	node web/bench/run.mjs $(ARGS)

dist: setup-dist setup-web web/node_modules
	node web/build.mjs check
	scripts/dist.sh

test-dist: dist
	scripts/test-dist.sh
	GOOS=windows GOARCH=amd64 CGO_ENABLED=0 go build ./cmd/citylod ./meshlets ./streaming/...
	GOOS=darwin GOARCH=arm64 CGO_ENABLED=0 go build ./cmd/citylod ./meshlets ./streaming/...

clean:
	rm -rf bin dist $(CLIENTS)/node_modules bench/node_modules web/node_modules web/dist citylod-demo.png

setup-%:
	@scripts/setup.sh $*

$(CLIENTS)/node_modules web/node_modules: %/node_modules: %/package.json
	npm install --prefix $* --ignore-scripts --no-package-lock --no-audit --no-fund --loglevel=error
	touch $@

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
