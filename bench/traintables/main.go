//go:build train

// Traintables imports cities, and writes the tables.bin of every scheme that coded them. Those files are part of
// the archive format, so this is only for making a new version of that. From the module's root, run
//
//	go run -tags train ./bench/traintables CITY...
package main

import (
	"context"
	"errors"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"

	"citylod/importer"
	"citylod/internal/ans"
)

// corpus is the samples of one scheme, and the group of each.
type corpus struct {
	samples []ans.Sample
	groups  []int
	numbers map[[2]int]int // of the groups, by city and commonest context
}

func main() {
	ans.Retraining = true
	corpora := map[*ans.Scheme]*corpus{}
	for city, path := range os.Args[1:] {
		if err := importCity(path); err != nil {
			log.Fatal(err)
		}
		byScheme := map[*ans.Scheme][]ans.Sample{}
		for _, s := range ans.TakeSamples() {
			byScheme[s.Scheme] = append(byScheme[s.Scheme], s)
		}
		for scheme, samples := range byScheme {
			if corpora[scheme] == nil {
				corpora[scheme] = &corpus{numbers: map[[2]int]int{}}
			}
			corpora[scheme].add(city, samples)
		}
	}
	for scheme, c := range corpora {
		trained := ans.Train(c.samples, c.groups)
		path := filepath.Join(scheme.Name, "tables.bin")
		if err := os.WriteFile(path, trained, 0o666); err != nil {
			log.Fatal(err)
		}
		log.Printf("%s: %d queues, %d bytes, from %d streams", path, trained[0], len(trained), len(c.samples))
	}
}

func importCity(path string) error {
	dir, err := os.MkdirTemp("", "traintables")
	if err != nil {
		return err
	}
	archive := filepath.Join(dir, "city.clod")
	_, err = importer.Import(context.Background(), []string{path}, archive, importer.ImportOptions{})
	return errors.Join(err, os.RemoveAll(dir))
}

// add takes the samples of one city. Small cities weigh more for each value, so that they count too.
func (c *corpus) add(city int, samples []ans.Sample) {
	// Tiles finish in any order.
	slices.SortFunc(samples, func(a, b ans.Sample) int {
		return slices.CompareFunc(a.Counts, b.Counts, slices.Compare)
	})
	values := 0
	for _, s := range samples {
		values += sum(slices.Concat(s.Counts...))
	}
	const fullWeightValues, maxWeight = 3e6, 2
	for _, s := range samples {
		s.Weight = min(math.Sqrt(fullWeightValues/float64(max(values, 1))), maxWeight)
		// Bases, hidden faces, leaves and blocks mostly differ in their commonest context.
		commonest := 0
		for context, counts := range s.Counts {
			if sum(counts) > sum(s.Counts[commonest]) {
				commonest = context
			}
		}
		key := [2]int{city, commonest}
		if _, seen := c.numbers[key]; !seen {
			c.numbers[key] = len(c.numbers)
		}
		c.samples = append(c.samples, s)
		c.groups = append(c.groups, c.numbers[key])
	}
}

func sum(counts []uint32) (total int) {
	for _, n := range counts {
		total += int(n)
	}
	return total
}
