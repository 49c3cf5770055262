package importer_test

import (
	"context"
	"fmt"
	"log"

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
