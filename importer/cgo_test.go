//go:build cgo

package importer_test

const hasCgo = true
