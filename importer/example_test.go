package importer_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"citylod/importer"
	"citylod/tiles"
)

func ExampleRead() {
	report, err := importer.Read(context.Background(), []string{"testdata/house.obj"}, importer.Options{Up: "z"},
		func(f *tiles.Feature) error {
			fmt.Println(f.ID, len(f.Triangles))
			return nil
		})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Formats)
	// Output:
	// Mühle 16
	// map[OBJ:1]
}

func ExampleImport() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	options := importer.ImportOptions{Options: importer.Options{Up: "z"}, Attribution: "The miller"}
	result, err := importer.Import(ctx, []string{"testdata/house.obj"}, filepath.Join(dir, "house.clod"), options)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(result.Features, result.Triangles, result.Attribution)
	// Output: 1 16 The miller
}
