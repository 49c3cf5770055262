//go:build bench

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"image"
	"log"
	"math"
	"os"
	"os/exec"

	"citylod/internal/imagediff"
	"citylod/internal/vec"
)

// view is a fixed camera.
type view struct {
	name        string
	eye, target vec.V
}

// fixedViews returns cameras that look at the middle of the floor of a city's bounds, from no lower than their top.
func fixedViews(bounds [2][3]float64) []view {
	lo, hi := vec.Of(bounds[0]), vec.Of(bounds[1])
	target := vec.V{X: (lo.X + hi.X) / 2, Y: (lo.Y + hi.Y) / 2, Z: lo.Z}
	radius := math.Hypot(hi.X-lo.X, hi.Y-lo.Y) / 2
	from := func(name string, offsetInRadii vec.V) view {
		eye := target.Add(offsetInRadii.Scale(radius))
		eye.Z = max(eye.Z, hi.Z)
		return view{name, eye, target}
	}
	return []view{
		from("near", vec.V{X: -0.3, Y: -0.4, Z: 0.2}),
		from("far", vec.V{X: -1.2, Y: -1.6, Z: 0.8}),
		from("opposite side", vec.V{X: 0.6, Y: 0.8, Z: 0.4}),
		from("straight down", vec.V{Z: 1.5}),
	}
}

// rendering is what `citylod render` drew, and what it printed.
type rendering struct {
	Device        string `json:"device"`
	Triangles     int64  `json:"triangles_selected"`
	BytesFetched  int64  `json:"bytes_fetched"`
	BudgetLimited bool   `json:"budget_limited"`
	picture       *image.RGBA
}

// views imports the city with the defaults, and compares each fixed view in colour with full detail.
func (b *bench) views(ctx context.Context, inputs []string) error {
	log.Print("drawing the fixed views")
	archive := b.path("defaults.clod")
	if _, err := execute(ctx, b.citylod, append([]string{"import", "-o", archive, "--"}, inputs...)...); err != nil {
		return err
	}
	var info struct {
		Bounds [2][3]float64 `json:"bounds"`
	}
	if err := b.query(ctx, &info, "info", archive); err != nil {
		return err
	}
	fmt.Fprint(b.out, "\n## Colour against full detail\n\n")
	fmt.Fprintln(b.out, "| view | wrong pixels | mean ΔE | triangles | full detail | bytes fetched | full detail |")
	fmt.Fprintln(b.out, "|---|--:|--:|--:|--:|--:|--:|")
	var device string
	for _, v := range fixedViews(info.Bounds) {
		ours, err := b.render(ctx, archive, v)
		if err != nil {
			return err
		}
		full, err := b.render(ctx, archive, v, "--pixel-error", "0", "--budget", "64GiB")
		if err != nil {
			return err
		}
		if full.BudgetLimited {
			return fmt.Errorf("full detail of the view %q does not fit in memory; use a smaller city", v.name)
		}
		difference, err := imagediff.Between(ours.picture, full.picture)
		if err != nil {
			return err
		}
		score := difference.Score()
		fmt.Fprintf(b.out, "| %s | %.2f%% | %.2f | %d | %d | %d | %d |\n", v.name, 100*score.Wrong, score.MeanDeltaE,
			ours.Triangles, full.Triangles, ours.BytesFetched, full.BytesFetched)
		device = ours.Device
	}
	fmt.Fprintf(b.out, "\nDrawn on %s.\n", device)
	return nil
}

// render draws a view. It names the effects, because their default depends on the device.
func (b *bench) render(ctx context.Context, archive string, v view, flags ...string) (r rendering, err error) {
	point := func(p vec.V) string { return fmt.Sprintf("%.3f,%.3f,%.3f", p.X, p.Y, p.Z) }
	output := b.path("view.png")
	args := []string{
		"render", archive, "-o", output, "--eye", point(v.eye), "--target", point(v.target),
		"--effects", "antialiasing",
	}
	if err := b.query(ctx, &r, append(args, flags...)...); err != nil {
		return r, err
	}
	r.picture, err = imagediff.ReadPNG(output)
	return r, err
}

// query runs a command of citylod with --json, and decodes what it prints into result.
func (b *bench) query(ctx context.Context, result any, args ...string) error {
	cmd := exec.CommandContext(ctx, b.citylod, append(args, "--json")...)
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return fmt.Errorf("%s %s: %w", b.citylod, args[0], err)
	}
	return json.Unmarshal(output, result)
}
