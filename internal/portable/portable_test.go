package portable

import (
	"go/build"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestFunctionsAgreeWithMath(t *testing.T) {
	check := func(name string, x, got, want float64) {
		t.Helper()
		same := got == want || math.IsNaN(got) && math.IsNaN(want)
		if !same && !(math.Abs(got/want-1) < 1e-13) {
			t.Fatalf("%s of %v is %v, want %v", name, x, got, want)
		}
	}
	values := []float64{0, 1, -1, 1e300, -1e300, math.Inf(1), math.Inf(-1), math.NaN()}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		values = append(values, random.NormFloat64()*30)
	}
	for _, x := range values {
		check("Exp2", x, Exp2(x), math.Exp2(x))
		check("Log2", x, Log2(x), math.Log2(x))
		check("Pow", x, Pow(math.Abs(x), 2.4), math.Pow(math.Abs(x), 2.4))
	}
	for n := -60.0; n <= 60; n++ {
		if power := math.Ldexp(1, int(n)); Exp2(n) != power || Log2(power) != n {
			t.Errorf("2^%v is not exact", n)
		}
	}
}

func TestNothingThatShapesAnArchiveCallsMathsAssembly(t *testing.T) {
	// The hyperbolic and other special functions call Exp or Log.
	differs := regexp.MustCompile(`\bmath\.(Exp2?|Log(2|10)?|Pow|Hypot|A?(?i:sinh|cosh|tanh)|Erfc?|Gamma)\(`)
	folders := []string{"importer", "datasets"}
	for i := 0; i < len(folders); i++ {
		pkg, err := build.ImportDir(filepath.Join("../..", folders[i]), 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range pkg.Imports {
			folder, ours := strings.CutPrefix(path, "citylod/")
			if ours && folder != "internal/portable" && !slices.Contains(folders, folder) {
				folders = append(folders, folder)
			}
		}
		for _, name := range slices.Concat(pkg.GoFiles, pkg.CgoFiles) {
			source, err := os.ReadFile(filepath.Join(pkg.Dir, name))
			if err != nil {
				t.Fatal(err)
			}
			if call := differs.FindSubmatch(source); call != nil {
				t.Errorf("%s/%s calls math.%s; use package portable", folders[i], name, call[1])
			}
		}
	}
	if !slices.Contains(folders, "pmesh") {
		t.Errorf("only these were searched: %v", folders)
	}
}
