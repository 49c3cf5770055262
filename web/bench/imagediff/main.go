// Imagediff prints, as JSON, how different a picture looks from a reference. The browser's benchmarks and tests run it.
//
//	imagediff PICTURE.png REFERENCE.png
package main

import (
	"encoding/json"
	"log"
	"os"

	"citylod/internal/imagediff"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Print("usage: imagediff PICTURE.png REFERENCE.png")
		os.Exit(2)
	}
	if err := compare(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func compare(picturePath, referencePath string) error {
	picture, err := imagediff.ReadPNG(picturePath)
	if err != nil {
		return err
	}
	reference, err := imagediff.ReadPNG(referencePath)
	if err != nil {
		return err
	}
	difference, err := imagediff.Between(picture, reference)
	if err != nil {
		return err
	}
	score := difference.Score()
	return json.NewEncoder(os.Stdout).Encode(map[string]float64{"wrong": score.Wrong, "meanDeltaE": score.MeanDeltaE})
}
